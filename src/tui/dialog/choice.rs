//! What a dialog can want done.

use std::{path::PathBuf, sync::Arc};

use crate::{
    model::{
        Field, Level, Node, Query, RangeSpec,
        journey::{Direction, Journey},
    },
    report::{Dashboard, Report, View},
    source::Registration,
    tui::{commands::Command, memory::Visit, start::FileVisit},
};

#[derive(Clone, Debug)]
pub enum Choice {
    Nothing,
    Perform(Command),
    /// Ask this in the place of the current query.
    Query(Box<Query>),
    /// Look at these days, or at the whole file.
    Range(Option<RangeSpec>),
    /// Ask this of the same traffic.
    Journey(Box<Journey>),
    EditJourney(JourneyPart),
    /// Add the field to the query, or take it out.
    ToggleField(Arc<Field>),
    /// Put the field in the place of the column with this name.
    ReplaceField {
        earlier: String,
        field: Arc<Field>,
    },
    /// Offer the values of this dimension, to filter by.
    PickValues(Arc<Field>),
    ChangeList {
        field: Arc<Field>,
        change: ListChange,
    },
    /// Edit the filter's condition at this index.
    EditCondition(usize),
    Node(Node),
    /// Put the result's cursor on a row, having looked for this text.
    Row {
        sought: String,
        row: usize,
    },
    Visit(Box<Visit>),
    Source(&'static Registration),
    /// Read the file again, now that what it left open is settled.
    Reread(Box<FileVisit>),
    SignIn(SignInStep),
    Export {
        order: ExportOrder,
        consent: Consent,
    },
    /// Run what was refused for reading this many bytes.
    Pay(u64),
    Library(Box<Errand>),
    LookUp(Lookup),
}

/// A step towards being signed in.
#[derive(Clone, Debug)]
pub enum SignInStep {
    ChooseClient,
    /// Show the step of making an OAuth client that has this index.
    Guide(usize),
    /// Ask for consent, with the OAuth client in this file.
    ClientIn(PathBuf),
    /// The same, with that of the default sign-in.
    EarlierClient,
    /// The address at which the browser ended its sign-in.
    Redirect(String),
}

impl From<SignInStep> for Choice {
    fn from(step: SignInStep) -> Self {
        Self::SignIn(step)
    }
}

impl From<Query> for Choice {
    fn from(query: Query) -> Self {
        Self::Query(Box::new(query))
    }
}

impl From<Journey> for Choice {
    fn from(journey: Journey) -> Self {
        Self::Journey(Box::new(journey))
    }
}

impl From<Errand> for Choice {
    fn from(errand: Errand) -> Self {
        Self::Library(Box::new(errand))
    }
}

/// A part of a journey that has a dialog of its own.
#[derive(Clone, Copy, Debug)]
pub enum JourneyPart {
    NewSteps,
    MoreSteps,
    Wait,
    Periods,
    Origin(Direction),
}

/// A change to the filter's list of one dimension's values.
#[derive(Clone, Debug)]
pub enum ListChange {
    Toggle(String),
    /// Starts a list of values to leave out.
    Exclude(String),
    /// From keeping the values to leaving them out, or back.
    Invert,
}

#[derive(Clone, Debug)]
pub struct ExportOrder {
    pub path: PathBuf,
    pub extent: Extent,
}

/// How much of a result is exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Rows,
    /// The table that the view shows, which in Trends has a row for each series.
    Seen,
}

/// Whether the user has agreed to lose what is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consent {
    NotAsked,
    Given,
}

/// Something that a dialog needs for its list.
#[derive(Clone, Debug)]
pub enum Lookup {
    /// The fields that cannot be added to the current query.
    Clashes,
    Segments,
    /// Every node down to this level.
    Nodes(Level),
    /// The values of the dimension with this id.
    Values(String),
}

/// Work on saved reports and dashboards.
#[derive(Clone, Debug)]
pub enum Errand {
    Open {
        report: Report,
        page: Option<String>,
    },
    OpenDashboard {
        dashboard: Dashboard,
        page: Option<String>,
    },
    /// Add the report with this name to the dashboard.
    AddTile(String),
    Manage(Report),
    Show(Report),
    /// Ask for a name, to save under.
    Name(Saving),
    Save {
        what: Saving,
        name: String,
        consent: Consent,
    },
    Move {
        name: String,
        by: isize,
    },
    Remove {
        name: String,
        consent: Consent,
    },
    Import(PathBuf),
    /// Ask for a file, to export to.
    Locate(Report),
    Export {
        report: Report,
        path: PathBuf,
        consent: Consent,
    },
}

/// What is to get a name.
#[derive(Clone, Debug)]
pub enum Saving {
    New {
        query: Query,
        view: View,
    },
    Copy(Report),
    Imported(Report),
    /// The report that has this name now.
    Renamed(String),
    Dashboard(Dashboard),
}
