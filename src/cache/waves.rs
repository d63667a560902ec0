//! Splits targets into waves of jobs for several machines, so that each is compiled once.
//!
//! The jobs of a wave run at the same time, and the next wave starts when all have ended. So what a
//! target needs must be in an earlier wave, or in its own job.

use std::cmp::Reverse;

/// Something to build. Tasks are listed with dependencies first.
pub struct Task {
    pub cost: u64,
    /// Indexes of earlier tasks.
    pub needs: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Job {
    pub tasks: Vec<usize>,
    pub cost: u64,
}

/// None of its jobs is empty.
pub type Wave = Vec<Job>;

/// How many limits on a job's cost are tried.
const ATTEMPTS: u64 = 48;

/// The quickest plan that was found, of at most `most_waves` waves of at most `machines` jobs.
pub fn split(tasks: &[Task], machines: usize, most_waves: usize) -> Vec<Wave> {
    let total: u64 = tasks.iter().map(|task| task.cost).sum();
    let least = (total / machines as u64).max(critical_path(tasks));
    let order = most_urgent_first(tasks);
    let mut best = fill(tasks, &order, machines, 1, 0);
    for attempt in 1..=ATTEMPTS {
        let limit = 3 * least * attempt / ATTEMPTS / most_waves as u64;
        let plan = fill(tasks, &order, machines, most_waves, limit);
        if (duration(&plan), plan.len()) < (duration(&best), best.len()) {
            best = plan;
        }
    }
    best
}

/// The number of waves and the duration of a plan with more waves, if that saves a third of the time.
pub fn much_quicker(
    tasks: &[Task],
    machines: usize,
    most_waves: usize,
    plan: &[Wave],
) -> Option<(usize, u64)> {
    let mut others = [2, 4].into_iter().map(|times| split(tasks, machines, times * most_waves));
    let quicker = others.find(|other| 3 * duration(other) < 2 * duration(plan))?;
    Some((quicker.len(), duration(&quicker)))
}

pub fn duration(waves: &[Wave]) -> u64 {
    waves.iter().filter_map(|wave| wave.iter().map(|job| job.cost).max()).sum()
}

/// What any number of machines would take.
pub fn critical_path(tasks: &[Task]) -> u64 {
    remaining_costs(tasks).into_iter().max().unwrap_or(0)
}

/// For each task, the cost of the longest chain that starts with it.
fn remaining_costs(tasks: &[Task]) -> Vec<u64> {
    let mut remaining = vec![0; tasks.len()];
    for (index, task) in tasks.iter().enumerate().rev() {
        remaining[index] += task.cost;
        for &need in &task.needs {
            remaining[need] = remaining[need].max(remaining[index]);
        }
    }
    remaining
}

/// Dependencies still come first, since their chains are longer or they are listed earlier.
fn most_urgent_first(tasks: &[Task]) -> Vec<usize> {
    let remaining = remaining_costs(tasks);
    let mut order: Vec<usize> = (0..tasks.len()).collect();
    order.sort_by_key(|&index| Reverse(remaining[index]));
    order
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Waiting,
    InJob(usize),
    Done,
}

/// Fills each job up to `limit`, and gives the last wave all that is left.
fn fill(tasks: &[Task], order: &[usize], machines: usize, most_waves: usize, limit: u64) -> Vec<Wave> {
    let mut places = vec![Place::Waiting; tasks.len()];
    let mut waves = Vec::new();
    while places.contains(&Place::Waiting) {
        let mut jobs = vec![Job::default(); machines.min(tasks.len())];
        if waves.len() + 1 == most_waves {
            share_out_the_rest(tasks, &places, &mut jobs);
        } else {
            for &index in order {
                let task = &tasks[index];
                if places[index] == Place::Waiting
                    && let Some(job) = job_for(task, &places, &jobs)
                    && (jobs[job].tasks.is_empty() || jobs[job].cost + task.cost <= limit)
                {
                    places[index] = Place::InJob(job);
                    jobs[job].tasks.push(index);
                    jobs[job].cost += task.cost;
                }
            }
        }
        for &index in jobs.iter().flat_map(|job| &job.tasks) {
            places[index] = Place::Done;
        }
        jobs.retain(|job| !job.tasks.is_empty());
        waves.push(jobs);
    }
    waves
}

/// The job that has what the task needs, or else the least busy. `None` if it must wait for a later wave.
fn job_for(task: &Task, places: &[Place], jobs: &[Job]) -> Option<usize> {
    let mut only = None;
    for &need in &task.needs {
        match places[need] {
            Place::Done => {}
            Place::InJob(job) if only.is_none_or(|known| known == job) => only = Some(job),
            Place::InJob(_) | Place::Waiting => return None,
        }
    }
    only.or_else(|| (0..jobs.len()).min_by_key(|&job| jobs[job].cost))
}

/// Tasks that are connected stay together. The largest groups are placed first.
fn share_out_the_rest(tasks: &[Task], places: &[Place], jobs: &mut [Job]) {
    let is_left = |index: &usize| places[*index] == Place::Waiting;
    let mut neighbours = vec![Vec::new(); tasks.len()];
    for index in (0..tasks.len()).filter(is_left) {
        for need in tasks[index].needs.iter().copied().filter(is_left) {
            neighbours[index].push(need);
            neighbours[need].push(index);
        }
    }
    let mut is_grouped = vec![false; tasks.len()];
    let mut groups = Vec::new();
    for first in (0..tasks.len()).filter(is_left) {
        let (mut group, mut pending) = (Job::default(), vec![first]);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_grouped[index], true) {
                group.tasks.push(index);
                group.cost += tasks[index].cost;
                pending.extend(&neighbours[index]);
            }
        }
        groups.push(group);
    }
    groups.sort_by_key(|group| Reverse(group.cost));
    for group in groups {
        if let Some(job) = jobs.iter_mut().min_by_key(|job| job.cost) {
            job.tasks.extend(group.tasks);
            job.cost += group.cost;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_shared_base_is_built_first_and_the_rest_side_by_side() {
        let mut tasks = vec![Task { cost: 10, needs: vec![] }];
        tasks.extend((0..8).map(|_| Task { cost: 10, needs: vec![0] }));
        assert_eq!(duration(&split(&tasks, 4, 4)), 30);
        assert_eq!(duration(&split(&tasks, 4, 1)), 90);
        assert_eq!(critical_path(&tasks), 20);
        assert_eq!(much_quicker(&tasks, 4, 1, &split(&tasks, 4, 1)), Some((2, 30)));
        assert_eq!(much_quicker(&tasks, 4, 4, &split(&tasks, 4, 4)), None);
    }

    proptest! {
        #![proptest_config(crate::base::seeded(200))]

        #[test]
        fn each_task_is_built_once_and_after_what_it_needs(
            shapes in prop::collection::vec((1..50_u64, prop::collection::vec(0..30_usize, 0..3)), 0..30),
            machines in 1..6_usize,
            most_waves in 1..6_usize,
        ) {
            let mut tasks = Vec::new();
            for (index, (cost, mut needs)) in shapes.into_iter().enumerate() {
                needs.retain(|&need| need < index);
                tasks.push(Task { cost, needs });
            }
            let waves = split(&tasks, machines, most_waves);
            prop_assert!(waves.len() <= most_waves);
            let mut done: Vec<usize> = Vec::new();
            for wave in &waves {
                prop_assert!((1..=machines).contains(&wave.len()));
                for job in wave {
                    for need in job.tasks.iter().flat_map(|&index| &tasks[index].needs) {
                        prop_assert!(done.contains(need) || job.tasks.contains(need));
                    }
                }
                done.extend(wave.iter().flat_map(|job| &job.tasks));
            }
            done.sort_unstable();
            prop_assert_eq!(done, Vec::from_iter(0..tasks.len()));
        }
    }
}
