//! Doing what a dialog wants.

use super::{App, work};
use crate::{
    model::Field,
    tui::{
        dialog::{Choice, Lookup, fields, filter, values},
        reply::{Found, Reply},
        tasks::Slot,
    },
};

impl App {
    /// Brings the open dialog up to date with everything else.
    pub(super) fn refresh_dialog(&mut self) {
        while let Some(choice) = self.dialogs.refresh(&self.scene) {
            self.grant(choice);
        }
    }

    pub(super) fn grant(&mut self, choice: Choice) {
        match choice {
            Choice::Nothing => {}
            Choice::Perform(command) => self.perform(command),
            Choice::Query(query) => self.ask_query(*query),
            Choice::Range(range) => self.choose_range(range),
            Choice::Journey(journey) => self.ask_journey(*journey),
            Choice::EditJourney(part) => self.edit_journey(part),
            Choice::ToggleField(field) | Choice::ReplaceField { field, .. } if self.leads_to_retention(&field) => {}
            Choice::ToggleField(field) => self.toggle_field(&field),
            Choice::ReplaceField { earlier, field } => {
                self.scene.memory.use_field(&field.id);
                self.edit(|query| fields::replace(query, &earlier, &field));
            }
            Choice::PickValues(field) => self.dialogs.open(values::picker(field)),
            Choice::EditCondition(index) => self.dialogs.open(filter::condition(index, &self.scene.session)),
            Choice::ChangeList { field, change } => {
                self.ask_query(values::changed(&field, &change, &self.scene.session))
            }
            Choice::Node(node) => self.choose_node(&node),
            Choice::Row { sought, row } => self.result.go_to_found(sought, row),
            Choice::Visit(visit) => self.recall(*visit),
            Choice::Source(source) => self.try_switch(source, None),
            Choice::Reread(visit) => self.reread(visit),
            Choice::SignIn(step) => self.sign_in(step),
            Choice::Export { order, consent } => self.export(order, consent),
            Choice::Pay(bytes) => self.pay(bytes),
            Choice::Library(errand) => self.run_errand(*errand),
            Choice::LookUp(lookup) => self.look_up(lookup),
        }
    }

    fn toggle_field(&mut self, field: &Field) {
        let Some(subject) = self.scene.session.subject().cloned() else { return };
        self.scene.memory.use_field(&field.id);
        self.board = None;
        self.edit(|query| fields::toggle(query, field, &subject.catalog));
    }

    /// Clashes and values are conveniences. If they cannot be had, the dialog works without them.
    fn look_up(&mut self, lookup: Lookup) {
        let session = &self.scene.session;
        let tasks = &mut self.scene.tasks;
        let engine = session.asked_engine();
        let query = session.query().clone();
        match (lookup, session.subject().cloned()) {
            (Lookup::Segments, _) => {
                tasks.start(
                    Slot::Dialog,
                    |job, _| async move { Reply::Found(Found::Segments(engine.segments(&job).await)) },
                )
            }
            (Lookup::Nodes(deepest), _) => tasks.start(Slot::Dialog, |job, _| async move {
                Reply::Found(Found::Nodes(work::all_nodes(&engine, deepest, &job).await))
            }),
            (Lookup::Clashes, Some(subject)) => tasks.start(Slot::Dialog, |job, _| async move {
                Reply::Found(Found::Clashes(engine.incompatible(&subject, &query, &job).await.unwrap_or_default()))
            }),
            (Lookup::Values(dimension), Some(subject)) => {
                tasks.start(Slot::Values(dimension.clone()), |job, _| async move {
                    let values = engine.values(&subject, &query, &dimension, &job).await;
                    Reply::Found(Found::Values { dimension, values })
                })
            }
            (Lookup::Clashes | Lookup::Values(_), None) => {}
        }
    }
}
