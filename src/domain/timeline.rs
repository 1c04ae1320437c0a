//! Stretches of time, and what was true in each.

use super::Timestamp;

/// From its first moment up to, but without, its last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub from: Timestamp,
    pub to: Timestamp,
}

impl Span {
    pub const ALWAYS: Self = Self { from: Timestamp(i64::MIN), to: Timestamp(i64::MAX) };

    /// `None` leaves that end open.
    pub fn between(from: Option<Timestamp>, to: Option<Timestamp>) -> Self {
        Self { from: from.unwrap_or(Self::ALWAYS.from), to: to.unwrap_or(Self::ALWAYS.to) }
    }

    /// The one millisecond.
    pub fn at(time: Timestamp) -> Self {
        Self { from: time, to: Timestamp(time.0.saturating_add(1)) }
    }

    pub fn is_empty(self) -> bool {
        self.from >= self.to
    }

    pub fn contains(self, time: Timestamp) -> bool {
        self.from <= time && time < self.to
    }

    /// The part that both have, which may be empty.
    pub fn within(self, other: Self) -> Self {
        Self { from: self.from.max(other.from), to: self.to.min(other.to) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.within(other).is_empty()
    }
}

/// Values over time: in order, never overlapping, with gaps where there was none.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline<T>(Vec<(Span, T)>);

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Timeline<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Span, &T)> {
        self.0.iter().map(|(span, value)| (*span, value))
    }

    /// The values in `span`, each cut to it.
    pub fn within(&self, span: Span) -> impl Iterator<Item = (Span, &T)> {
        let first = self.0.partition_point(|(own, _)| own.to <= span.from);
        let cut = self.0[first..].iter().map(move |(own, value)| (own.within(span), value));
        cut.take_while(|(own, _)| !own.is_empty())
    }

    /// Whether it has a value at every time of `span`.
    pub fn fills(&self, span: Span) -> bool {
        let mut reached = span.from;
        for (own, _) in self.within(span) {
            if own.from == reached {
                reached = own.to;
            }
        }
        reached >= span.to
    }

    pub fn at(&self, time: Timestamp) -> Option<&T> {
        self.within(Span::at(time)).next().map(|(_, value)| value)
    }
}

impl<T: Clone + PartialEq> Timeline<T> {
    pub fn of(span: Span, value: T) -> Self {
        Self::from_iter([(span, value)])
    }

    /// Adds a value after all others. One that goes on as the last one was extends it.
    pub fn push(&mut self, mut span: Span, value: T) {
        if let Some((last, _)) = self.0.last() {
            span.from = span.from.max(last.to);
        }
        if span.is_empty() {
            return;
        }
        match self.0.last_mut() {
            Some((last, same)) if last.to == span.from && *same == value => last.to = span.to,
            _ => self.0.push((span, value)),
        }
    }

    pub fn cut_to(&self, span: Span) -> Self {
        self.within(span).map(|(span, value)| (span, value.clone())).collect()
    }

    /// This timeline, with its gaps filled from `other`.
    pub fn or(self, other: &Self) -> Self {
        if other.is_empty() {
            return self;
        }

        let mut filled = Self::default();
        let fill = |filled: &mut Self, gap: Span| {
            filled.extend(other.within(gap).map(|(span, value)| (span, value.clone())));
        };
        let mut reached = Span::ALWAYS.from;
        for (span, value) in self.0 {
            fill(&mut filled, Span { from: reached, to: span.from });
            filled.push(span, value);
            reached = span.to;
        }
        fill(&mut filled, Span { from: reached, ..Span::ALWAYS });
        filled
    }

    /// The part of this timeline in which `other` has a value.
    pub fn during<U>(&self, other: &Timeline<U>) -> Self {
        self.zip(other, |own, _| own.clone())
    }
}

impl<T> Timeline<T> {
    /// A value for each time at which both timelines have one.
    pub fn zip<U, V: Clone + PartialEq>(
        &self,
        other: &Timeline<U>,
        combine: impl Fn(&T, &U) -> V,
    ) -> Timeline<V> {
        let mut both = Timeline::default();
        for (span, own) in self.iter() {
            both.extend(other.within(span).map(|(span, theirs)| (span, combine(own, theirs))));
        }
        both
    }

    /// Leaves a gap where `convert` gives nothing.
    pub fn filter_map<'t, V: Clone + PartialEq>(
        &'t self,
        convert: impl Fn(&'t T) -> Option<V>,
    ) -> Timeline<V> {
        self.iter().filter_map(|(span, value)| Some((span, convert(value)?))).collect()
    }
}

impl<T> IntoIterator for Timeline<T> {
    type Item = (Span, T);
    type IntoIter = std::vec::IntoIter<(Span, T)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T: Clone + PartialEq> Extend<(Span, T)> for Timeline<T> {
    fn extend<I: IntoIterator<Item = (Span, T)>>(&mut self, in_order: I) {
        for (span, value) in in_order {
            self.push(span, value);
        }
    }
}

impl<T: Clone + PartialEq> FromIterator<(Span, T)> for Timeline<T> {
    fn from_iter<I: IntoIterator<Item = (Span, T)>>(in_order: I) -> Self {
        let mut timeline = Self::default();
        timeline.extend(in_order);
        timeline
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rng: &mut fastrand::Rng) -> Timeline<u8> {
        let mut timeline = Timeline::default();
        for start in (0..40).step_by(4) {
            let span = Span { from: Timestamp(start), to: Timestamp(start + rng.i64(0..=4)) };
            timeline.push(span, rng.u8(0..2));
        }
        timeline
    }

    #[test]
    fn combining_agrees_with_asking_at_each_moment() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let one = random(&mut rng);
            let other = random(&mut rng);
            let either = one.clone().or(&other);
            let both = one.zip(&other, |one, other| one + other);
            for time in (-1..42).map(Timestamp) {
                assert_eq!(either.at(time), one.at(time).or(other.at(time)));
                let sum = one.at(time).zip(other.at(time)).map(|(one, other)| one + other);
                assert_eq!(both.at(time).copied(), sum);
            }
        }
    }
}
