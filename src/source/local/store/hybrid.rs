//! Parquet's encoding of small numbers: runs of one value, and between them groups of eight, packed bit to bit.

/// A shorter run takes longer to decode than it saves.
const SHORTEST_RUN: usize = 16;

/// Appends `values`, none of which has more than `width` bits.
pub fn encode(values: &[u32], width: u32, out: &mut Vec<u8>) {
    let (mut packed_from, mut at) = (0, 0);
    while let Some(&value) = values.get(at) {
        let run = values[at..].iter().take_while(|&&own| own == value).count();
        if run < SHORTEST_RUN {
            at = values.len().min(at + 8);
            continue;
        }
        pack(&values[packed_from..at], width, out);
        header(run << 1, out);
        out.extend(&value.to_le_bytes()[..width.div_ceil(8) as usize]);
        at += run;
        packed_from = at;
    }
    pack(&values[packed_from..], width, out);
}

/// Only the last group of a page may be short, and is filled with zeros.
fn pack(values: &[u32], width: u32, out: &mut Vec<u8>) {
    if values.is_empty() {
        return;
    }
    let groups = values.len().div_ceil(8);
    header(groups << 1 | 1, out);
    let end = out.len() + groups * width as usize;
    let (mut bits, mut filled) = (0_u64, 0);
    for &value in values {
        bits |= u64::from(value) << filled;
        filled += width;
        if filled >= 32 {
            out.extend((bits as u32).to_le_bytes());
            (bits, filled) = (bits >> 32, filled - 32);
        }
    }
    out.extend(bits.to_le_bytes());
    out.resize(end, 0);
}

fn header(number: usize, out: &mut Vec<u8>) {
    super::cells::push_varint(number as u64, out);
}
