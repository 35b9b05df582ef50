//! The one door to a user's file: a path or standard input, packed or not, in any encoding.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use flate2::bufread::MultiGzDecoder;

use crate::{
    error::{Error, Result},
    system::{decode, disk},
};

/// The most that is read into memory whole, packed or unpacked.
pub const MOST_BYTES: u64 = 2 << 30;
/// How much a [`Stream`] reads at once.
pub const BUFFER_BYTES: usize = 1 << 18;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

#[derive(Clone, Debug)]
enum Origin {
    Path(PathBuf),
    Memory(Arc<Vec<u8>>),
}

/// A file that has been named, and is not opened until it is read: a year of daily files could use up the process's
/// handles.
#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    origin: Origin,
    size: u64,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let origin = Origin::Path(path.to_owned());
        if disk::is_standard_stream(path) {
            return Ok(Self { name: "standard input".into(), origin, size: 0 });
        }
        let size = path.metadata().map_err(|error| Error::unreadable(path, &error))?.len();
        Ok(Self { name: path.display().to_string(), origin, size })
    }

    pub fn in_memory(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes: Vec<u8> = bytes.into();
        Self { name: name.to_owned(), size: bytes.len() as u64, origin: Origin::Memory(Arc::new(bytes)) }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In bytes as they are stored. 0 if that is not known.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Its path, if it is a file that can be read at any place.
    pub fn file(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Path(path) if path.is_file() && !disk::is_standard_stream(path) => Some(path),
            _ => None,
        }
    }

    /// The same input, such that it can be read more than once. What comes through a pipe is kept in memory.
    pub fn rereadable(self) -> Result<Self> {
        match &self.origin {
            Origin::Path(_) if self.file().is_none() => Ok(Self::in_memory(&self.name, self.bytes(MOST_BYTES)?)),
            _ => Ok(self),
        }
    }

    /// Every byte as it is stored, unless there are more than `limit`.
    pub fn bytes(&self, limit: u64) -> Result<Vec<u8>> {
        match &self.origin {
            Origin::Path(path) => disk::read(path, limit),
            Origin::Memory(bytes) => Ok(bytes.to_vec()),
        }
    }

    /// The bytes as they are stored, for a file too large to hold. [`as_text`] makes text of them.
    pub fn into_reader(self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self.origin {
            Origin::Path(path) if disk::is_standard_stream(&path) => Box::new(io::stdin()),
            Origin::Path(path) => Box::new(File::open(path)?),
            Origin::Memory(bytes) => Box::new(io::Cursor::new(Arc::unwrap_or_clone(bytes))),
        })
    }
}

/// A stream of bytes.
pub type Stream<'a> = BufReader<Box<dyn Read + Send + 'a>>;

fn buffered<'a>(input: impl Read + Send + 'a) -> Stream<'a> {
    BufReader::with_capacity(BUFFER_BYTES, Box::new(input))
}

/// `stored` unpacked, and in UTF-8 if it was in a wide encoding or in the one that is `named`.
pub fn as_text<'a>(stored: impl Read + Send + 'a, named: Option<decode::Named>) -> io::Result<Stream<'a>> {
    let mut stream = buffered(stored);
    if stream.fill_buf()?.starts_with(&GZIP_MAGIC) {
        stream = buffered(MultiGzDecoder::new(stream));
    }
    match decode::marked(stream.fill_buf()?).or(named.map(|named| (named.0, 0))) {
        Some((encoding, mark)) if encoding == encoding_rs::UTF_8 => stream.consume(mark),
        Some((encoding, _)) => stream = buffered(decode::Transcoder::new(stream, encoding)),
        None => {}
    }
    // A pipe may give a few bytes at a time, and the kind of a file is told from what is in the buffer at first.
    let mut start = Vec::new();
    stream.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut start)?;
    Ok(buffered(io::Cursor::new(start).chain(stream)))
}

/// `stored` unpacked, if it was packed.
pub(super) fn unpacked(stored: Vec<u8>) -> Result<Vec<u8>> {
    if stored.starts_with(&GZIP_MAGIC) {
        unpack(MultiGzDecoder::new(&stored[..]), MOST_BYTES, "gzip")
    } else {
        Ok(stored)
    }
}

/// All that `packed` gives, if it fits in `room`, which is what is left of [`MOST_BYTES`].
pub(super) fn unpack(packed: impl Read, room: u64, packing: &str) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    packed.take(room + 1).read_to_end(&mut plain).map_err(|error| match error.kind() {
        io::ErrorKind::OutOfMemory => Error::out_of_memory(),
        _ => Error::input(format!("it is not a whole {packing} file: {error}")).advise("Download it again."),
    })?;
    if plain.len() as u64 > room { Err(unpacks_too_large()) } else { Ok(plain) }
}

pub(super) fn unpacks_too_large() -> Error {
    Error::input("it unpacks to more than the limit of 2 GiB").advise("Split it.")
}
