//! Conditions joined by `and` and `or`.

/// `L` is one condition. Nothing here is negated, so making a leaf hold never makes the tree fail.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree<L> {
    Leaf(L),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl<L> Tree<L> {
    /// One part stands for itself.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        <[Self; 1]>::try_from(Vec::from_iter(parts)).map_or_else(Self::All, |[only]| only)
    }

    /// One part stands for itself.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        <[Self; 1]>::try_from(Vec::from_iter(parts)).map_or_else(Self::Any, |[only]| only)
    }

    /// From left to right.
    pub fn leaves(&self) -> impl Iterator<Item = &L> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::Leaf(leaf) => return Some(leaf),
                    Self::All(parts) | Self::Any(parts) => pending.extend(parts.iter().rev()),
                }
            }
        })
    }

    pub fn holds(&self, leaf_holds: &impl Fn(&L) -> bool) -> bool {
        match self {
            Self::Leaf(leaf) => leaf_holds(leaf),
            Self::All(parts) => parts.iter().all(|part| part.holds(leaf_holds)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(leaf_holds)),
        }
    }

    /// The tree with another in the place of each leaf, from left to right.
    pub fn try_graft<'a, M, E>(&'a self, graft: &mut impl FnMut(&'a L) -> Result<Tree<M>, E>) -> Result<Tree<M>, E> {
        let mut grafted = |parts: &'a [Self]| parts.iter().map(|part| part.try_graft(graft)).collect::<Result<_, E>>();
        match self {
            Self::Leaf(leaf) => graft(leaf),
            Self::All(parts) => grafted(parts).map(Tree::All),
            Self::Any(parts) => grafted(parts).map(Tree::Any),
        }
    }

    /// The tree with other leaves, made from left to right.
    pub fn try_map<'a, M, E>(&'a self, mut convert: impl FnMut(&'a L) -> Result<M, E>) -> Result<Tree<M>, E> {
        self.try_graft(&mut |leaf| convert(leaf).map(Tree::Leaf))
    }

    /// The parts that must all hold for it to, taken as far apart as they go.
    pub fn into_conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts.into_iter().flat_map(Self::into_conjuncts).collect(),
            other => vec![other],
        }
    }

    /// What must hold for it to, if no leaf that `fails` does. `None` if nothing can then make it hold.
    pub fn without(&self, fails: &impl Fn(&L) -> bool) -> Option<Self>
    where
        L: Clone,
    {
        match self {
            Self::Leaf(leaf) => (!fails(leaf)).then(|| self.clone()),
            Self::All(parts) => parts.iter().map(|part| part.without(fails)).collect::<Option<Vec<_>>>().map(Self::all),
            Self::Any(parts) => {
                let left = Vec::from_iter(parts.iter().filter_map(|part| part.without(fails)));
                (!left.is_empty()).then(|| Self::any(left))
            }
        }
    }

    /// The same as groups that must all hold, each a choice of leaves. `None` if that takes more than `most` leaves.
    pub fn groups(&self, most: usize) -> Option<Vec<Vec<&L>>> {
        let size = |groups: &[Vec<&L>]| groups.iter().map(Vec::len).sum::<usize>();
        let mut groups = Vec::new();
        match self {
            Self::Leaf(leaf) => groups.push(vec![leaf]),
            Self::All(parts) => {
                for part in parts {
                    groups.extend(part.groups(most)?);
                }
            }
            Self::Any(parts) => {
                groups.push(Vec::new());
                for part in parts {
                    let others = part.groups(most)?;
                    if size(&groups) * others.len() + size(&others) * groups.len() > most {
                        return None;
                    }
                    groups =
                        groups.iter().flat_map(|own| others.iter().map(|other| [&own[..], other].concat())).collect();
                }
            }
        }
        (size(&groups) <= most).then_some(groups)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn trees() -> impl Strategy<Value = Tree<u8>> {
        (0..6_u8).prop_map(Tree::Leaf).prop_recursive(3, 12, 3, |inner| {
            let parts = || prop::collection::vec(inner.clone(), 1..4);
            prop_oneof![parts().prop_map(Tree::All), parts().prop_map(Tree::Any)]
        })
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn its_groups_hold_when_it_does(tree in trees(), truths: u8) {
            let holds = |leaf: &u8| truths >> leaf & 1 == 1;
            let groups = tree.groups(100_000).unwrap();
            prop_assert_eq!(groups.iter().all(|group| group.iter().any(|leaf| holds(leaf))), tree.holds(&holds));
        }
    }

    #[test]
    fn groups_that_would_multiply_are_refused_quickly() {
        let pair = || Tree::All(vec![Tree::Leaf(0), Tree::Leaf(1)]);
        assert_eq!(Tree::any((0..200).map(|_| pair())).groups(1000), None);
    }
}
