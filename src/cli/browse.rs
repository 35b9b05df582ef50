//! `gander ls`, `fields` and `segments`.

use clap::Args;

use super::{context::Context, output::OutputArgs};
use crate::{
    error::{Kind, Result},
    model::{Field, Node, Segment, Table},
    source::Noted,
};

#[derive(Debug, Args)]
pub struct Ls {
    /// ACCOUNT[/PROPERTY[/PROFILE]], each an id, a name or ~all
    path: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Ls {
    pub fn run(self, cx: &Context) -> Result<()> {
        let path = self.path.unwrap_or_default().parse()?;
        let engine = cx.engine()?;
        let (level, listing) = cx.wait_for_answer(&engine, engine.children(&path, &cx.job))?;
        self.output.table(Table { notices: listing.notices, ..Node::table(level, &listing.nodes) }, cx)
    }
}

#[derive(Debug, Args)]
pub struct Fields {
    /// A property or profile [default: `target` in the configuration]
    target: Option<String>,
    /// Words to look for in names and descriptions
    words: Vec<String>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Fields {
    pub fn run(self, cx: &Context) -> Result<()> {
        let engine = cx.engine()?;
        let job = &cx.job;
        let mut words = self.words;
        let first = cx.target(self.target)?;
        let selection = match (cx.wait(engine.select(&first, job)), &cx.setup.config.target) {
            // With a configured target, a first word that names none is one more word to look for.
            (Err(error), Some(usual)) if error.kind == Kind::Input && first != *usual => {
                words.insert(0, first);
                cx.wait(engine.select(usual, job))?
            }
            (selection, _) => selection?,
        };
        let Noted { value: subject, notices } =
            cx.wait(async { engine.listed_subject(&engine.first_member(&selection, job).await?, job).await })?;
        let row = |field: &Field| {
            let aliases = field.aliases.iter().map(|alias| alias.name.as_str()).collect::<Vec<_>>().join(" ");
            [field.id.as_str(), field.kind(), &field.label, &field.category, &aliases, &field.description]
                .map(str::to_owned)
        };
        let rows = subject.catalog.search(&words.join(" ")).into_iter().map(|field| row(field));
        let table = Table::of_text(&["name", "kind", "label", "category", "other_names", "description"], rows);
        self.output.table(Table { notices, ..table }, cx)
    }
}

pub fn segments(output: &OutputArgs, cx: &Context) -> Result<()> {
    output.table(Segment::table(&cx.wait(cx.engine()?.segments(&cx.job))?), cx)
}
