//! Which column of a file holds which field of the schema.

use super::days;
use crate::{
    cost::schema::{COLUMNS, COST, DATE, FIGURES, Places},
    error::{Error, Faults, Result},
    system::text::{self, same_name},
    tabular::{
        Reading,
        dates::DateOrder,
        grid::Grid,
        numbers::{self, Numeral},
        words,
    },
};

/// What an ad platform's report does not say itself.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Mapping {
    /// The utm_source of every row, for a report that has no such column
    #[arg(long, value_name = "SOURCE")]
    pub(super) utm_source: Option<String>,
    /// The utm_medium of every row, for a report that has no such column
    #[arg(long, value_name = "MEDIUM")]
    pub(super) utm_medium: Option<String>,
    /// Takes a field from a column of another name, such as 'adCost=Total spend'; an empty column leaves it out
    #[arg(long, value_name = "FIELD=COLUMN")]
    pub(super) map: Vec<String>,
    #[command(flatten)]
    pub(super) reading: Reading,
}

/// Every heading must be one of the schema's own names.
pub fn of_upload_format(grid: &Grid, faults: &mut Faults) -> Places {
    let mut places: Places = Default::default();
    for (n, heading) in grid.header.iter().enumerate() {
        match COLUMNS[..DATE].iter().position(|(name, _)| heading.strip_prefix("ga:") == Some(name)) {
            Some(known) if places[known].replace(n).is_none() => {}
            Some(_) => faults.push(format!("line 1, column {}: `{heading}` is there twice", n + 1)),
            None => faults.push(format!("line 1, column {}: `{heading}` is not in the cost data schema", n + 1)),
        }
    }
    places
}

/// Goes by the headings, then by the cells, and lets `mapping` overrule both.
pub fn of_report(grid: &Grid, mapping: &Mapping, order: DateOrder, faults: &mut Faults) -> Result<Places> {
    let mut places = by_heading(grid);
    // In a language that the schema has no words for, cost is told by its kind and the day by its values.
    let amounts: Vec<usize> = (0..grid.header.len()).filter(|&column| may_be_cost(grid, column)).collect();
    if let (None, [only]) = (places[COST], &amounts[..]) {
        places[COST] = Some(*only);
    }
    places[DATE] = places[DATE].or_else(|| days::next_column(grid, 0, order));
    note_unplaced(grid, &places, mapping, faults);

    let mut is_cost_settled = places[COST].is_some();
    for pair in &mapping.map {
        let (field, heading) =
            pair.split_once('=').ok_or_else(|| Error::input(format!("`{pair}` is not FIELD=COLUMN")))?;
        let field = field_named(field)?;
        places[field] = if heading.is_empty() { None } else { Some(column_named(grid, heading)?) };
        is_cost_settled |= field == COST;
    }
    // Google's own format may leave cost out, but a platform's report is downloaded for it.
    let is_upload_format = grid.header.iter().any(|heading| heading.starts_with("ga:"));
    let has_figures = FIGURES.iter().any(|&figure| places[figure].is_some());
    if !is_cost_settled && !is_upload_format && has_figures {
        return Err(no_cost(grid, &amounts));
    }
    Ok(places)
}

fn by_heading(grid: &Grid) -> Places {
    // "Amount spent (AUD)" is "amountspent".
    let squash = |heading: &String| words::split(&heading.replace(currency_in(heading).unwrap_or("\0"), "")).concat();
    let headings: Vec<String> = grid.header.iter().map(squash).collect();
    COLUMNS.map(|(name, others)| {
        std::iter::once(name)
            .chain(others.split_whitespace())
            .find_map(|known| headings.iter().position(|heading| same_name(heading, known)))
    })
}

fn may_be_cost(grid: &Grid, column: usize) -> bool {
    words::is_spend(&grid.header[column])
        && grid.columns[column].labels.iter().any(|cell| Numeral::read(cell).is_some())
}

/// A report may have columns of no use, but one that starts with `ga:` was meant to be stored.
fn note_unplaced(grid: &Grid, places: &Places, mapping: &Mapping, faults: &mut Faults) {
    for (n, heading) in grid.header.iter().enumerate() {
        let is_mapped = mapping.map.iter().any(|pair| pair.ends_with(heading.as_str()));
        if heading.starts_with("ga:") && !places.contains(&Some(n)) && !is_mapped {
            let fault = format!("`{heading}` is not in the cost data schema, or is there twice");
            faults.push(format!("the header, column {}: {fault}", n + 1));
        }
    }
}

fn field_named(given: &str) -> Result<usize> {
    let squashed = words::split(given).concat();
    let is_field = |(name, others): &(&str, &str)| {
        others.split_whitespace().chain([*name]).any(|known| same_name(known, &squashed))
    };
    COLUMNS.iter().position(is_field).ok_or_else(|| {
        let names = COLUMNS.map(|(name, _)| name).join(", ");
        Error::input(format!("cost has no field `{given}`")).advise(format!("It has {names}."))
    })
}

fn column_named(grid: &Grid, heading: &str) -> Result<usize> {
    grid.header.iter().position(|own| same_name(own, heading)).ok_or_else(|| {
        let advice = text::suggest(heading, grid.header.iter().map(String::as_str), "Name it as the header does.");
        Error::input(format!("there is no column `{heading}`")).advise(advice)
    })
}

/// `amounts` are the columns that may be the cost.
fn no_cost(grid: &Grid, amounts: &[usize]) -> Error {
    let found = match amounts.iter().map(|&n| format!("`{}`", grid.header[n])).collect::<Vec<_>>() {
        several if several.len() > 1 => format!("{} may each be the cost", several.join(" and ")),
        _ => "it has no cost column that gander knows".to_owned(),
    };
    Error::input(found).advise("Name it with --map adCost=COLUMN, or give --map adCost= to store no cost.")
}

/// The currency code in a heading such as `Amount spent (NGN)`. Without brackets, it has to be a common one.
pub fn currency_in(heading: &str) -> Option<&str> {
    let is_code = |word: &&str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_meant = |code: &&str| heading.contains(&format!("{code})")) || numbers::currency_code(code).is_some();
    heading.split([' ', '(', ')', '_']).skip(1).filter(is_code).find(is_meant)
}
