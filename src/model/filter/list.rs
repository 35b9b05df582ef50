//! A condition that is a list of one field's values, which can be ticked without any syntax.

use super::{
    conditions::{Condition, Filter},
    term::{Operator, Term},
    tree::Tree,
};

#[derive(Clone, Debug, PartialEq)]
pub struct ValueList {
    pub field: String,
    pub values: Vec<String>,
    /// Whether the values are the ones to leave out.
    pub excludes: bool,
}

impl ValueList {
    pub fn new(field: &str, excludes: bool) -> Self {
        Self { field: field.to_owned(), values: Vec::new(), excludes }
    }

    /// `None` if the condition is anything else.
    pub fn of(condition: &Condition) -> Option<Self> {
        let first = condition.leaves().next()?;
        let mut list = Self::new(&first.field, first.operator == Operator::IsNot);
        list.values = condition.leaves().map(|term| term.value.clone()).collect();
        (list.condition().as_ref() == Some(condition)).then_some(list)
    }

    /// `None` if it has no values.
    pub fn condition(&self) -> Option<Condition> {
        let terms = self.values.iter().map(|value| Term::new(&self.field, Operator::Is, value));
        let any = (!self.values.is_empty()).then(|| Tree::any_of(terms))?;
        Some(if self.excludes { any.negated() } else { any })
    }

    /// Adds the value, or takes it out.
    pub fn toggle(&mut self, value: &str) {
        match self.values.iter().position(|own| own == value) {
            Some(place) => drop(self.values.remove(place)),
            None => self.values.push(value.to_owned()),
        }
    }
}

impl Filter {
    /// Each condition that is a list, with its index.
    pub fn lists(&self) -> impl Iterator<Item = (usize, ValueList)> {
        self.conditions.iter().enumerate().filter_map(|(index, condition)| Some((index, ValueList::of(condition)?)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_values_of_one_field_are_a_list() {
        let list = |text: &str| {
            let filter: Filter = text.parse().unwrap();
            filter.lists().next().map(|(_, list)| (list.values.join("+"), list.excludes))
        };
        assert_eq!(list("city==Oslo,city==Lima"), Some(("Oslo+Lima".into(), false)));
        assert_eq!(list("city not in (Oslo, Lima)"), Some(("Oslo+Lima".into(), true)));
        for other in ["city = Oslo or land = Peru", "city != Oslo or city != Lima", "city starts O"] {
            assert_eq!(list(other), None, "{other}");
        }
    }
}
