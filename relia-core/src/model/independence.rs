//! The sets of variables that are independent of each other.

use super::Model;

impl Model {
    /// The random variables, in the smallest sets that share no dependence: no correlation, copula, field or argument. The
    /// sets, and the variables in each, are in the order declared.
    pub(crate) fn independent_sets(&self) -> Vec<Vec<usize>> {
        let count = self.names().len();
        let of_axes: Vec<usize> = (0..count).filter(|&i| self.axis(i).is_some()).collect();
        let mut sets = Partition((0..count).collect());
        for pair in self.correlations().iter().filter(|pair| pair.normal != 0.0) {
            sets.join(pair.variables);
        }
        for group in &self.joint.dependence.groups {
            sets.join(group.axes.iter().map(|&axis| of_axes[axis]));
        }
        self.fields().iter().for_each(|field| sets.join(field.variables.clone()));
        // A variable with no scatter of its own is random too, if a parent is.
        let mut is_random: Vec<bool> = (0..count).map(|i| self.is_random(i)).collect();
        for i in 0..count {
            let parents: Vec<usize> =
                self.parents(i).filter(|&slot| slot < count && is_random[slot]).collect();
            is_random[i] |= !parents.is_empty();
            sets.join(parents.into_iter().chain([i]));
        }
        let mut all = vec![Vec::new(); count];
        (0..count).filter(|&i| is_random[i]).for_each(|i| all[sets.first_of(i)].push(i));
        all.retain(|set| !set.is_empty());
        all
    }

    /// The axes of these variables, with the terms of any field that is among them.
    pub(crate) fn axes_of(&self, variables: &[usize]) -> Vec<usize> {
        let fields = self.layouts().filter(|own| variables.contains(&own.field.variables.start));
        variables.iter().filter_map(|&i| self.axis(i)).chain(fields.flat_map(|own| own.terms)).collect()
    }
}

/// For each variable, an earlier one of its set, or itself if it is the first.
struct Partition(Vec<usize>);

impl Partition {
    fn first_of(&mut self, mut variable: usize) -> usize {
        while self.0[variable] != variable {
            self.0[variable] = self.0[self.0[variable]];
            variable = self.0[variable];
        }
        variable
    }

    fn join(&mut self, variables: impl IntoIterator<Item = usize>) {
        let firsts: Vec<usize> = variables.into_iter().map(|i| self.first_of(i)).collect();
        if let Some(&least) = firsts.iter().min() {
            firsts.into_iter().for_each(|first| self.0[first] = least);
        }
    }
}
