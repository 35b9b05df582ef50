//! Reading and checking a cost file: the upload schema, or a report from Google Ads, Microsoft Ads or Meta.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use chrono::NaiveDate;

use crate::{
    error::{Error, Faults, Result},
    model::{DateRange, Grain},
    system::{
        disk,
        job::Job,
        text::{self, same_name},
    },
    tabular::{
        Content, Form, Input, MOST_BYTES, Reading, Tables,
        conventions::Conventions,
        dates::DateOrder,
        grid::Grid,
        numbers::{self, Affix, DecimalMark, Numeral},
        periods,
        records::{self, Place},
        words,
    },
};

const STRICT_BYTES: u64 = 5 << 20;
const LONGEST_CELL: usize = 2048;

/// The schema: each column's name, and the other headings that mean it, the likeliest first, in lower case with no
/// spaces or marks. Tags come first, in the order of [`Tags`], then the figures.
const COLUMNS: [(&str, &str); 19] = [
    ("source", "utmsource"),
    ("medium", "utmmedium"),
    (
        "campaign",
        "utmcampaign campaignname campanha nomedacampanha campaña nombredelacampaña campagne nomdelacampagne kampagne kampagnenname campagna kampaň kampania kampanya",
    ),
    ("keyword", "utmterm term searchkeyword palavrachave palabraclave motclé"),
    ("adContent", "utmcontent content"),
    ("adwordsCampaignId", "utmid campaignid"),
    ("adGroup", "adgroupname adsetname"),
    ("adMatchedQuery", "searchterm searchquery"),
    ("referralPath", ""),
    ("adwordsCriteriaId", ""),
    ("adSlot", ""),
    ("adSlotPosition", ""),
    ("adDisplayUrl", ""),
    ("adDestinationUrl", ""),
    (
        "adCost",
        "dailycost cost spend amountspent totalspent totalspend totalcost custo coste costo coût kosten ausgaben ausgegebenerbetrag valorusado importegastado montantdépensé cena koszt maliyet",
    ),
    ("adClicks", "dailyclicks linkclicks clicks clicksall cliques clics klicks clic prokliky kliknięcia tıklamalar"),
    (
        "impressions",
        "dailyimpressions impr impressões impresiones impressionen impressioni zobrazení wyświetlenia gösterim",
    ),
    ("date", "day timeperiod gregoriandate dia día data fecha jour tag datum giorno den dzień gün reportingstarts"),
    ("currency", "currencycode códigodamoeda moeda códigodemoneda codededevise devise währungscode währung"),
];
const TAGS: usize = 14;
const NUMERIC_TAGS: [usize; 3] = [5, 9, 11];
const FIGURES: [usize; 3] = [14, 15, 16];
const DATE: usize = 17;
const CURRENCY: usize = 18;

/// Source, medium, campaign, term, content and campaign id, then the schema's other dimensions.
pub type Tags = [String; TAGS];
/// Cost in millionths, which is exact; clicks; impressions.
pub type Figures = [u128; 3];

/// What an ad platform's report does not say itself.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Mapping {
    /// The utm_source of every row, for a report that has no such column
    #[arg(long, value_name = "SOURCE")]
    utm_source: Option<String>,
    /// The utm_medium of every row, for a report that has no such column
    #[arg(long, value_name = "MEDIUM")]
    utm_medium: Option<String>,
    /// Takes a field from a column of another name, such as 'adCost=Total spend'; an empty column leaves it out
    #[arg(long, value_name = "FIELD=COLUMN")]
    map: Vec<String>,
    #[command(flatten)]
    reading: Reading,
}

/// A cost file that has passed every check.
#[derive(Clone, Debug, Default)]
pub struct Upload {
    pub file: String,
    pub digest: String,
    /// The schema's names for its columns.
    pub header: String,
    /// Its rows by day. All are under `None` if the file does not say which day it is about.
    pub days: BTreeMap<Option<NaiveDate>, Vec<(Tags, Figures)>>,
    /// Whether the days come from a column.
    pub dated: bool,
    pub currency: Option<String>,
    /// The code page that it was read in, if that had to be guessed.
    pub guessed_encoding: Option<&'static str>,
}

/// For each column of the schema, where the file has it.
type Places = [Option<usize>; COLUMNS.len()];

impl Upload {
    /// Reads a file as `gander open` would, or if `strict` to the letter of the upload format.
    pub fn read(path: &Path, mapping: &Mapping, strict: bool) -> Result<Self> {
        let input = Input::open(path)?;
        let bytes = input.bytes(if strict { STRICT_BYTES } else { MOST_BYTES })?;
        let digest = text::digest(&[&bytes]);
        let read = if strict { Self::strictly(bytes) } else { Self::leniently(bytes, mapping) };
        Ok(Self { digest, file: input.name().to_owned(), ..read.map_err(|error| error.within(input.name()))? })
    }

    fn strictly(bytes: Vec<u8>) -> Result<Self> {
        let text = String::from_utf8(bytes).map_err(|error| {
            let valid = String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
            Error::input(format!("line {} is not UTF-8", disk::line_at(&valid, valid.len())))
                .advise("Save it as CSV UTF-8.")
        })?;
        let mut grid = None::<Grid>;
        records::for_each(
            &disk::unix_lines(text.trim_start_matches('\u{feff}')),
            b',',
            |Place { line, .. }, cells| {
                match &mut grid {
                    None => grid = Some(Grid::new(cells)),
                    Some(grid) if cells.len() != grid.header.len() => grid.ragged.push((line, cells.len())),
                    Some(grid) => grid.push(line, cells)?,
                }
                Ok(())
            },
        )?;
        let grid = grid.ok_or_else(|| Error::input("it is empty").advise("The first row must be the header."))?;
        let (mut places, mut faults): (Places, _) = (Default::default(), Faults::default());
        for (n, heading) in grid.header.iter().enumerate() {
            match COLUMNS[..DATE].iter().position(|(name, _)| heading.strip_prefix("ga:") == Some(name)) {
                Some(known) if places[known].replace(n).is_none() => {}
                Some(_) => faults.push(format!("line 1, column {}: `{heading}` is there twice", n + 1)),
                None => faults.push(format!("line 1, column {}: `{heading}` is not in the cost data schema", n + 1)),
            }
        }
        let conventions = Conventions { mark: DecimalMark::Point, order: DateOrder::Dmy };
        Rows { grid: &grid, places, mapping: &Mapping::default(), conventions, strict: true }.check(faults)
    }

    fn leniently(bytes: Vec<u8>, mapping: &Mapping) -> Result<Self> {
        let Content { form, guessed_encoding } = Content::read(bytes, &mapping.reading, &Job::default())?;
        let Form::Tables(Tables { grids, by_program }) = form else {
            return Err(Error::input("it is a saved Analytics report, not a cost file")
                .advise("Download a report from the ad platform."));
        };
        let grid = grids
            .first()
            .ok_or_else(|| Error::input("it holds no table").advise("The first row must be the header."))?;
        let conventions = Conventions::settle(&grids[..1], &mapping.reading, by_program)?;
        // "Amount spent (AUD)" is "amountspent".
        let squash =
            |heading: &String| words::split(&heading.replace(currency_in(heading).unwrap_or("\0"), "")).concat();
        let headings: Vec<String> = grid.header.iter().map(squash).collect();
        let mut places: Places = COLUMNS.map(|(name, others)| {
            std::iter::once(name)
                .chain(others.split_whitespace())
                .find_map(|known| headings.iter().position(|heading| same_name(heading, known)))
        });
        // In a language that the schema has no words for, cost is told by its kind and the day by its values.
        let amounts: Vec<usize> =
            (0..headings.len()).filter(|&n| words::is_spend(&grid.header[n]) && holds_numbers(grid, n)).collect();
        if let (None, [only]) = (places[FIGURES[0]], &amounts[..]) {
            places[FIGURES[0]] = Some(*only);
        }
        let mut is_cost_settled = places[FIGURES[0]].is_some();
        places[DATE] = places[DATE].or_else(|| (0..headings.len()).find(|&n| holds_days(grid, n, conventions)));
        let mut faults = Faults::default();
        for (n, heading) in grid
            .header
            .iter()
            .enumerate()
            .filter(|(n, heading)| heading.starts_with("ga:") && !places.contains(&Some(*n)))
        {
            if !mapping.map.iter().any(|pair| pair.ends_with(heading.as_str())) {
                faults.push(format!(
                    "the header, column {}: `{heading}` is not in the cost data schema, or is there twice",
                    n + 1
                ));
            }
        }
        for pair in &mapping.map {
            let names = || COLUMNS.iter().map(|column| column.0);
            let (field, heading) =
                pair.split_once('=').ok_or_else(|| Error::input(format!("`{pair}` is not FIELD=COLUMN")))?;
            let is_field = |(name, others): &(&str, &str)| {
                others.split_whitespace().chain([*name]).any(|known| same_name(known, &words::split(field).concat()))
            };
            let field = COLUMNS.iter().position(is_field).ok_or_else(|| {
                Error::input(format!("cost has no field `{field}`"))
                    .advise(format!("It has {}.", names().collect::<Vec<_>>().join(", ")))
            })?;
            is_cost_settled |= field == FIGURES[0];
            places[field] = grid.header.iter().position(|own| !heading.is_empty() && same_name(own, heading));
            if places[field].is_none() && !heading.is_empty() {
                let headings = grid.header.iter().map(String::as_str);
                return Err(Error::input(format!("there is no column `{heading}`")).advise(text::suggest(
                    heading,
                    headings,
                    "Name it as the header does.",
                )));
            }
        }
        // Google's own format may leave cost out, but a platform's report is downloaded for it.
        let is_upload_format = grid.header.iter().any(|heading| heading.starts_with("ga:"));
        let has_figures = FIGURES.iter().any(|&figure| places[figure].is_some());
        if !is_cost_settled && !is_upload_format && has_figures {
            let found = match amounts.iter().map(|&n| format!("`{}`", grid.header[n])).collect::<Vec<_>>() {
                several if several.len() > 1 => format!("{} may each be the cost", several.join(" and ")),
                _ => "it has no cost column that gander knows".to_owned(),
            };
            let advice = "Name it with --map adCost=COLUMN, or give --map adCost= to store no cost.";
            return Err(Error::input(found).advise(advice));
        }
        let upload = Rows { grid, places, mapping, conventions, strict: false }.check(faults)?;
        Ok(Self { guessed_encoding, ..upload })
    }

    pub fn rows(&self) -> usize {
        self.days.values().map(Vec::len).sum()
    }

    /// `12 rows, cost 340.5 EUR`, with a warning if no column was taken for cost.
    pub fn summary(&self) -> String {
        if !self.header.contains("ga:adCost") {
            return format!(
                "{}, with no cost; if a column holds it, name that with --map adCost=COLUMN",
                text::count(self.rows(), "row")
            );
        }
        let cost: u128 = self.days.values().flatten().map(|(_, figures)| figures[0]).sum();
        let days = self.days.keys().flatten().map(|&day| DateRange::day(day)).reduce(DateRange::hull);
        let (currency, days) =
            (self.currency.as_ref().map(|code| format!(" {code}")), days.map(|days| format!(" for {days}")));
        format!(
            "{}{}, cost {}{}",
            text::count(self.rows(), "row"),
            days.unwrap_or_default(),
            decimal(cost),
            currency.unwrap_or_default()
        )
    }

    /// Settles which days it is for. With `date`, a file of many days gives only that one.
    pub fn on(mut self, date: Option<NaiveDate>) -> Result<Self> {
        match (self.days.remove(&None), date) {
            (Some(rows), Some(_)) => self.days = [(date, rows)].into(),
            (Some(_), None) => {
                return Err(Error::input(format!("{} does not say which day it is for", self.file))
                    .advise("Give --date YYYY-MM-DD."));
            }
            (None, Some(day)) if !self.days.contains_key(&date) => {
                return Err(Error::input(format!("{} has no rows for {day}", self.file))
                    .advise("Leave out --date: the file has its own dates."));
            }
            (None, _) => self.days.retain(|day, _| date.is_none() || *day == date),
        }
        Ok(self)
    }
}

/// The currency code in a heading such as `Amount spent (AUD)`.
fn currency_in(heading: &str) -> Option<&str> {
    heading
        .split([' ', '(', ')', '_'])
        .skip(1)
        .find(|word| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase()))
}

fn holds_numbers(grid: &Grid, column: usize) -> bool {
    grid.columns[column].0.iter().any(|cell| Numeral::read(cell).is_some())
}

fn holds_days(grid: &Grid, column: usize, conventions: Conventions) -> bool {
    matches!(periods::read(grid, column, conventions.order), Ok(Some(_)))
}

/// Millionths as a decimal number.
pub(super) fn decimal(micros: u128) -> String {
    format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A table whose columns have been identified.
struct Rows<'a> {
    grid: &'a Grid,
    places: Places,
    mapping: &'a Mapping,
    conventions: Conventions,
    strict: bool,
}

impl Rows<'_> {
    fn given(&self, tag: usize) -> Option<&str> {
        [&self.mapping.utm_source, &self.mapping.utm_medium].get(tag)?.as_deref()
    }

    fn cell(&self, row: usize, field: usize) -> &str {
        let own = self.places[field].map_or("", |column| self.grid.cell(row, column).trim());
        self.given(field).unwrap_or(if !self.strict && own == "--" { "" } else { own })
    }

    fn check(&self, mut faults: Faults) -> Result<Upload> {
        for (tag, flag) in [(0, "--utm-source"), (1, "--utm-medium")] {
            if self.places[tag].is_none() && self.given(tag).is_none() {
                let hint = if self.strict {
                    String::new()
                } else {
                    format!("; give the value that the ads are tagged with as {flag}")
                };
                faults.push(format!("the header has no ga:{}{hint}", COLUMNS[tag].0));
            }
        }
        if FIGURES.iter().all(|&figure| self.places[figure].is_none()) {
            faults.push(
                "the header has none of ga:adCost, ga:adClicks and ga:impressions; --map adCost=COLUMN names one",
            );
        }
        faults.check("its header is not valid", "Nothing was changed.")?;

        let days = self.days()?;
        let header = (0..DATE).filter(|&field| self.places[field].is_some() || self.given(field).is_some());
        let header = header.map(|field| format!("ga:{}", COLUMNS[field].0)).collect::<Vec<_>>().join(",");
        let in_heading = self.places[FIGURES[0]].and_then(|n| currency_in(&self.grid.header[n]));
        let mut upload = Upload {
            header,
            dated: self.places[DATE].is_some(),
            currency: in_heading.map(str::to_owned),
            ..Upload::default()
        };
        let mut ragged = self.grid.ragged.iter().peekable();
        let misfit = |(line, cells): &(u32, usize)| {
            format!("line {line}: {cells} cells, but the header has {}", self.grid.header.len())
        };
        for (row, &line) in self.grid.lines.iter().enumerate() {
            std::iter::from_fn(|| ragged.next_if(|ragged| ragged.0 < line))
                .for_each(|ragged| faults.push(misfit(ragged)));
            let mut fault = |field: usize, cause: String| {
                let column = self.places[field]
                    .map_or_else(|| COLUMNS[field].0.to_owned(), |n| format!("{} ({})", n + 1, self.grid.header[n]));
                faults.push(format!("line {line}, column {column}: {cause}"));
            };
            let entry = self.row(row, &mut upload.currency, &mut fault);
            if upload.dated && days[row].is_none() {
                fault(DATE, format!("`{}` is not a day", self.cell(row, DATE)));
            }
            upload.days.entry(days[row]).or_default().push(entry);
        }
        ragged.for_each(|ragged| faults.push(misfit(ragged)));
        if faults.count() == 0 && upload.days.is_empty() {
            faults.push("it has no rows");
        }
        faults.check(
            &format!("it has {}", text::count(faults.count(), "fault")),
            "Mend those lines. Nothing was changed.",
        )?;
        Ok(upload)
    }

    /// Each row's day, if the file says.
    fn days(&self) -> Result<Vec<Option<NaiveDate>>> {
        let by_day = |what: String| {
            Error::input(format!("{what}, but spend is kept by day")).advise(
                "Download it by day: in Google Ads, Segment › Time › Day; in Microsoft Ads, Unit of time: Day; in Meta, Breakdown › By time › Day; in LinkedIn, Time breakdown: Daily.",
            )
        };
        let grid = self.grid;
        let days_of = |column: usize| match periods::read(grid, column, self.conventions.order)? {
            Some((Grain::Hour | Grain::Day, periods)) => {
                Ok(grid.columns[column].1.iter().map(|&code| Some(periods[code as usize]?.date())).collect())
            }
            // A few Mondays under a heading that says "day" are days all the same.
            Some((_, periods))
                if grid.columns[column].0.iter().all(|cell| cell.len() >= 8 && !cell.contains(['W', 'w']))
                    && words::classify(&grid.header[column]) == words::Class::Time(Grain::Day) =>
            {
                Ok(grid.columns[column].1.iter().map(|&code| Some(periods[code as usize]?.date())).collect())
            }
            Some(_) => Err(by_day(format!("`{}` holds weeks or months", grid.header[column]))),
            None => Ok(vec![None; grid.rows()]),
        };
        let Some(column) = self.places[DATE] else {
            let coarser = grid
                .header
                .iter()
                .find(|name| matches!(words::classify(name), words::Class::Time(Grain::FullWeek | Grain::Month)));
            return match (grid.range, coarser) {
                (Some(range), _) if range.length() > 1 => {
                    Err(by_day(format!("it covers {range} with no column of days")))
                }
                (_, Some(name)) => Err(by_day(format!("it is by `{name}`"))),
                (range, _) => Ok(vec![range.map(|range| range.start); grid.rows()]),
            };
        };
        let days: Vec<Option<NaiveDate>> = days_of(column)?;
        let distinct: Vec<NaiveDate> = BTreeSet::from_iter(days.iter().flatten().copied()).into_iter().collect();
        let ends = (column + 1..grid.header.len()).find(|&n| holds_days(grid, n, self.conventions));
        let ends_same_day = ends.is_some_and(|ends| days_of(ends).is_ok_and(|ends| ends == days));
        if let Some(range) = grid.range
            && !ends_same_day
            && periods::open_longer_periods(&grid.header[column], &distinct, range)
        {
            let heading = &grid.header[column];
            return Err(by_day(format!("it covers {range}, and `{heading}` is only where each row's period starts")));
        }
        // With no column that is called the day, a second one of dates is where each row's period ends.
        let is_start = words::classify(&grid.header[column]) != words::Class::Time(Grain::Day);
        match ends.filter(|_| is_start) {
            Some(ends) if days_of(ends)? != days => Err(by_day("its rows each cover several days".into())),
            _ => Ok(days),
        }
    }

    fn row(&self, row: usize, currency: &mut Option<String>, fault: &mut impl FnMut(usize, String)) -> (Tags, Figures) {
        let tags: Tags = std::array::from_fn(|tag| self.cell(row, tag).to_owned());
        for (tag, cell) in tags.iter().enumerate() {
            let is_upload_column = self.places[tag].is_some_and(|column| self.grid.header[column].starts_with("ga:"));
            match cell {
                _ if cell.is_empty() && tag < 2 => fault(tag, "it is required, and is empty".into()),
                _ if cell.chars().count() > LONGEST_CELL => {
                    fault(tag, format!("it is longer than {LONGEST_CELL} characters"))
                }
                _ if cell.contains(['\n', '\r']) => fault(tag, "it holds a line break".into()),
                _ if NUMERIC_TAGS.contains(&tag)
                    && is_upload_column
                    && !cell.is_empty()
                    && (cell.parse::<u32>().is_err() || cell.starts_with('+')) =>
                {
                    fault(tag, format!("`{cell}` is not a whole number from 0 to {}", u32::MAX));
                }
                _ => {}
            }
        }
        if FIGURES.iter().all(|&figure| self.cell(row, figure).is_empty()) {
            let first = FIGURES.into_iter().find(|&figure| self.places[figure].is_some());
            fault(first.unwrap_or(FIGURES[0]), "the row has no cost, clicks or impressions".into());
        }
        let sign = match Numeral::read(self.cell(row, FIGURES[0])).map(|numeral| numeral.affix) {
            Some(Affix::Money(sign)) => Some(numbers::currency_code(sign).unwrap_or(sign).to_owned()),
            _ => None,
        };
        if let Some(own) = Some(self.cell(row, CURRENCY).to_uppercase()).filter(|code| !code.is_empty()).or(sign) {
            let first = currency.get_or_insert_with(|| own.clone());
            if !numbers::can_mean(&own, first) {
                fault(CURRENCY, format!("it is in {own}, but the file is in {first}"));
            }
        }
        (
            tags,
            FIGURES.map(|figure| {
                self.figure(self.cell(row, figure), figure == FIGURES[0])
                    .map_err(|cause| fault(figure, cause))
                    .unwrap_or(0)
            }),
        )
    }

    /// A count, or an amount in millionths. An empty cell is 0.
    fn figure(&self, cell: &str, is_money: bool) -> Result<u128, String> {
        if cell.is_empty() {
            return Ok(0);
        }
        if let Some(whole) = cell.parse::<u32>().ok().filter(|_| !cell.starts_with('+')) {
            return Ok(u128::from(whole) * if is_money { 1_000_000 } else { 1 });
        }
        let unfit = || {
            format!(
                "`{cell}` is not {}",
                if is_money {
                    "an amount of 0 or more, with up to 6 decimals"
                } else {
                    "a whole number from 0 to 4294967295"
                }
            )
        };
        let numeral = Numeral::read(cell)
            .filter(|numeral| !matches!(numeral.affix, Affix::Percent | Affix::Duration))
            .ok_or_else(unfit)?;
        let value = numeral.value(self.conventions.mark).filter(|value| *value >= 0.0).ok_or_else(unfit)?;
        let plain = numeral.unsigned(self.conventions.mark).ok_or_else(unfit)?;
        let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
        let places = if is_money { 6 } else { 0 };
        if self.strict && (plain != cell || fraction.len() > places || plain.contains(['e', 'E'])) {
            return Err(unfit());
        }
        let fraction = fraction.trim_end_matches('0');
        let exact = format!("0{whole}{fraction:0<places$}").parse::<u128>().ok().filter(|_| fraction.len() <= places);
        // A spreadsheet may write 0.30000000000000004.
        let number = exact.or(is_money.then(|| (value * 1e6).round() as u128)).ok_or_else(unfit)?;
        let most = if is_money { u128::from(u64::MAX) * 1_000_000 } else { u32::MAX.into() };
        (number <= most).then_some(number).ok_or_else(unfit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mapped(pair: &str) -> Result<Upload> {
        let report = ",Source,Medium,Day,Cost,Clicks\n0,bing,cpc,2025-03-01,5,1\n1,bing,cpc,2025-03-02,5,1\n";
        Upload::leniently(report.into(), &Mapping { map: vec![pair.to_owned()], ..Mapping::default() })
    }

    #[test]
    fn an_empty_side_of_a_mapping_names_nothing() {
        assert_eq!(mapped("adCost=").unwrap().header, "ga:source,ga:medium,ga:adClicks");
        assert!(mapped("=Clicks").unwrap_err().cause.contains("cost has no field"));
    }
}
