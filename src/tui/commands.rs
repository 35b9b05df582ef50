//! The one command table. Key lookup, hints, help, the palette and the configuration all read it.

/// One command.
#[derive(Debug)]
pub struct Spec {
    pub command: Command,
    /// What the configuration calls it.
    pub name: &'static str,
    /// Its default keys, separated by spaces.
    pub keys: &'static str,
    pub group: &'static str,
    pub label: &'static str,
}

macro_rules! commands {
    ($($group:literal { $($command:ident $name:literal $keys:literal $label:literal,)+ })+) => {
        /// Something that the user can ask for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($($command,)+)+ }

        pub const COMMANDS: &[Spec] = &[$($(Spec { command: Command::$command, name: $name, keys: $keys, group: $group, label: $label },)+)+];
    };
}

commands! {
    "Ask" {
        Metrics "metrics" "m" "Pick metrics",
        Dimensions "dimensions" "d" "Pick dimensions",
        Replace "replace" "R" "Swap this metric or dimension",
        NewQuery "new_query" "N" "Start a new query",
        Filter "filter" "f" "Filter",
        Keep "keep" "+" "Keep only this row",
        Exclude "exclude" "-" "Leave this row out",
        Time "time" "t" "Time range",
        Earlier "earlier" "[" "Step the range back",
        Later "later" "]" "Step the range forward",
        Grain "grain" "T" "Hour, day, week, month or year",
        CompareWith "compare_with" "c" "Compare with any range",
        Compare "compare" "C" "Compare: previous, year, off",
        Delta "delta" "" "Export the difference too, or not",
        Why "why" "W" "Say why the total, this row or this day changed",
        Watch "watch" "A" "List the unusual days of the last week",
        Journeys "journeys" "J" "A funnel, retention or a flow, and its rules",
        Funnel "funnel" "" "Build a funnel",
        Retention "retention" "" "Show retention by week",
        Flow "flow" "" "Show the flow from a page",
        Pivot "pivot" "p" "Pivot a dimension into columns",
        Calculate "calculate" "=" "Add a calculated metric",
        Segment "segment" "S" "Pick a segment",
        Split "split" "" "Add a segment, to see them side by side",
        FindProperty "find_property" "P" "Go to any property",
        All "all" "~" "~all at this level; again, wider",
        Undo "undo" "u" "Undo",
        Redo "redo" "U" "Redo",
        Refresh "refresh" "r" "Refresh",
        Live "live" "L" "Live view of the last 30 minutes",
        Top "top" "" "Keep only the top series",
        Summary "summary" "" "One row for each series, or every period again",
        Backfill "backfill" "" "Turn backfill off or on",
        Unusual "unusual" "" "Export the expected values too, or not",
        Unsampled "unsampled" "" "Avoid sampling, or stop avoiding it",
    }
    "Look" {
        Open "open" "enter" "Open, or drill into the row",
        Back "back" "backspace" "Go back",
        NextView "view" "v" "Trends, Table, Chart or Heat",
        Sort "sort" "s" "Sort by this column; again, reverse",
        NextMetric "next_metric" "M" "Draw the next metric",
        Find "find" "/" "Find a row, or a node in the tree",
        FindNext "find_next" "n" "Find the next",
        Detail "detail" "i" "Show the whole row",
        Notices "notices" "!" "Show all notices",
        Remove "remove" "x delete" "Hide a column; remove a field, step or tile",
        Unhide "unhide" "X" "Show hidden columns",
        Decrease "decrease" "<" "Narrow a column; move a field, step or tile",
        Increase "increase" ">" "Widen a column; move a field, step or tile",
        Freeze "freeze" "F" "Freeze the columns up to this one",
        Zoom "zoom" "z" "Hide or show the tree",
    }
    "Keep" {
        Export "export" "e" "Export every row",
        ExportSeen "export_seen" "E" "Export the table as it is seen",
        CopyCell "copy_cell" "y" "Copy the cell",
        CopyQuery "copy_query" "Y" "Copy the view as a command line",
        Sql "sql" "Q" "Show and copy BigQuery's SQL",
        Reports "reports" "o" "Open a report",
        Save "save" "w" "Save as a report, or save the dashboard",
        Dashboards "dashboards" "D" "Open a dashboard",
        AddTile "add_tile" "a" "Add a report to the dashboard, or a step",
        ManageReports "manage_reports" "O" "Show, copy, rename, move or remove reports",
        ImportReport "import_report" "" "Import a report",
        History "history" "H" "Earlier queries",
        ClearHistory "clear_history" "" "Clear the history",
        Ledger "ledger" "$" "Show the cost ledger",
    }
    "Move" {
        Up "up" "up k" "Up",
        Down "down" "down j" "Down",
        Left "left" "left h" "Left",
        Right "right" "right l" "Right",
        First "first" "g home" "First",
        Last "last" "G end" "Last",
        PageUp "page_up" "pageup" "A page up",
        PageDown "page_down" "pagedown" "A page down",
        NextPane "next_pane" "tab" "Next pane",
        PreviousPane "previous_pane" "backtab" "Previous pane",
        FocusTree "focus_tree" "1" "The tree",
        FocusQuery "focus_query" "2" "The query",
        FocusResult "focus_result" "3" "The result",
    }
    "gander" {
        Palette "palette" ":" "Command palette",
        Help "help" "?" "Help",
        Cancel "cancel" "esc" "Close, or cancel the query",
        Source "source" "" "Switch source",
        RawEvents "raw_events" "B" "Go to this property's BigQuery export",
        SignIn "sign_in" "I" "Sign in to Google",
        Mouse "mouse" "" "Turn the mouse on or off",
        Suspend "suspend" "ctrl-z" "Suspend",
        Quit "quit" "q ctrl-c" "Quit",
    }
}

impl Command {
    /// Where this takes a cursor at `from` among `count` things, `page` of which are on screen. `None` if it is no
    /// movement up or down.
    pub fn moves(self, from: usize, count: usize, page: usize) -> Option<usize> {
        let to = match self {
            Self::Up => from.saturating_sub(1),
            Self::Down => from + 1,
            Self::PageUp => from.saturating_sub(page.max(1)),
            Self::PageDown => from + page.max(1),
            Self::First => 0,
            Self::Last => count,
            _ => return None,
        };
        Some(to.min(count.saturating_sub(1)))
    }
}
