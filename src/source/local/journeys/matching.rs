//! Sharing out the events of one moment among a funnel's steps.

/// The steps that an event could fill, each as a bit.
pub type Steps = u16;

/// How many steps in a row, from `first` on, can each be given an event of their own.
///
/// An event may suit several, so taking the first that suits is not enough: an earlier step may have to give up its
/// event for another. This is bipartite matching by augmenting paths.
pub fn longest_run(events: &[Steps], first: usize) -> usize {
    if let [only] = events {
        return usize::from(only >> first & 1);
    }
    let mut matching = Matching { events, taken: [None; Steps::BITS as usize] };
    (first..Steps::BITS as usize).take_while(|&step| matching.find_for(step, &mut 0)).count()
}

struct Matching<'e> {
    events: &'e [Steps],
    /// For each step, the event that it has.
    taken: [Option<usize>; Steps::BITS as usize],
}

impl Matching<'_> {
    /// `asked` are the steps that have been asked to make way.
    fn find_for(&mut self, step: usize, asked: &mut Steps) -> bool {
        *asked |= 1 << step;
        for event in (0..self.events.len()).filter(|&event| self.events[event] >> step & 1 == 1) {
            let is_free = match self.taken.iter().position(|&own| own == Some(event)) {
                Some(holder) => *asked >> holder & 1 == 0 && self.find_for(holder, asked),
                None => true,
            };
            if is_free {
                self.taken[step] = Some(event);
                return true;
            }
        }
        false
    }
}
