//! The one budget of time, memory and patience that every phase polls.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::{Place, Pred};

/// Units of work, each some nanoseconds, between two looks at the clock.
const WORK_PER_POLL: isize = 20_000;
/// Asking the system for our size costs microseconds, so it is done less often.
const MEMORY_INTERVAL: Duration = Duration::from_millis(2);
/// The default memory limit is never lower, so small runs need not ask for the machine's size.
const LEAST_DEFAULT_MEMORY: u64 = 256 << 20;

/// Of a machine that does not tell.
const ASSUMED_MEMORY: u64 = 8 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time(Duration),
    Memory(u64),
    Interrupt,
    /// A [turn](Budget::turn) has ended.
    Turn,
    /// Something outgrew its representation; the text says what.
    Size(&'static str),
}

#[derive(Clone, Debug)]
pub struct StopDetails {
    pub limit: Limit,
    pub phase: &'static str,
    /// The clause that was at work.
    pub place: Option<Place>,
    /// The predicate that was growing, with its number of atoms.
    pub growing: Option<(Pred, u64)>,
}

/// Why work ended early. Boxed, so that hot loops return one word.
#[derive(Clone, Debug)]
pub struct Stop(pub Box<StopDetails>);

impl Stop {
    /// Names what was at work, unless something nearer already did.
    pub fn blame(mut self, place: Option<Place>, growing: Option<(Pred, u64)>) -> Self {
        self.0.place = self.0.place.or(place);
        self.0.growing = self.0.growing.or(growing);
        self
    }
}

/// The time that a phase took, and the size of the process at its end.
#[derive(Clone, Debug)]
pub struct Lap {
    pub phase: &'static str,
    pub time: Duration,
    pub memory: u64,
}

/// Hears the current phase, the time so far and the memory in use, while work goes on.
pub type Watcher = Rc<dyn Fn(&'static str, Duration, u64)>;

pub struct Budget {
    timeout: Option<Duration>,
    memory: Option<u64>,
    most_work: u64,
    interrupt: Arc<AtomicBool>,
    watcher: Option<Watcher>,
    started: Instant,
    fuel: Cell<isize>,
    work: Cell<u64>,
    measured: Cell<Instant>,
    phase: Cell<(&'static str, Instant)>,
    laps: RefCell<Vec<Lap>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(None, None, Arc::default(), None)
    }
}

impl Budget {
    /// Without a `memory` limit, half of the machine's applies.
    pub fn new(
        timeout: Option<Duration>,
        memory: Option<u64>,
        interrupt: Arc<AtomicBool>,
        watcher: Option<Watcher>,
    ) -> Self {
        let now = Instant::now();
        Self {
            timeout,
            memory,
            most_work: u64::MAX,
            interrupt,
            watcher,
            started: now,
            fuel: Cell::new(WORK_PER_POLL),
            work: Cell::new(0),
            measured: Cell::new(now),
            phase: Cell::new(("", now)),
            laps: RefCell::default(),
        }
    }

    /// Counts the time from an earlier moment, if one is given.
    pub fn since(self, started: Option<Instant>) -> Self {
        Self { started: started.unwrap_or(self.started), ..self }
    }

    /// A budget for side work, which ends after `most`, or in time for this one to use its result.
    pub fn portion(&self, most: Duration) -> Self {
        let left = self.timeout.map_or(most, |all| all.saturating_sub(self.started.elapsed()) / 2);
        let phase = self.phase.get().0;
        let before = self.started.elapsed();
        let watcher = self.watcher.clone().map(|watcher| -> Watcher {
            Rc::new(move |_, time, memory| watcher(phase, before + time, memory))
        });
        Self::new(Some(left.min(most)), self.memory, Arc::clone(&self.interrupt), watcher)
    }

    /// A budget that also ends after so much work: at the same point on every run and machine.
    pub fn turn(&self, most_work: u64) -> Self {
        let interrupt = Arc::clone(&self.interrupt);
        let fresh = Self::new(self.timeout, self.memory, interrupt, self.watcher.clone());
        Self { most_work, started: self.started, phase: self.phase.clone(), ..fresh }
    }

    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        let fuel = self.fuel.get() - work as isize;
        self.fuel.set(fuel);
        if fuel < 0 { self.poll() } else { Ok(()) }
    }

    #[cold]
    pub fn poll(&self) -> Result<(), Stop> {
        let spent = WORK_PER_POLL - self.fuel.replace(WORK_PER_POLL);
        self.work.set(self.work.get().saturating_add(spent as u64));
        if self.work.get() > self.most_work {
            return Err(self.stop(Limit::Turn));
        }
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(self.stop(Limit::Interrupt));
        }
        let now = Instant::now();
        if let Some(timeout) = self.timeout.filter(|&timeout| now - self.started >= timeout) {
            return Err(self.stop(Limit::Time(timeout)));
        }
        if now - self.measured.get() < MEMORY_INTERVAL {
            return Ok(());
        }
        self.measured.set(now);
        let used = memory_in_use();
        if let Some(watcher) = &self.watcher {
            watcher(self.phase.get().0, now - self.started, used);
        }
        self.check_memory(used)
    }

    /// A measure of the work so far that does not depend on the machine's speed.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// To be called before taking `bytes` at once.
    pub fn reserve(&self, bytes: u64) -> Result<(), Stop> {
        if bytes < 1 << 20 {
            Ok(())
        } else {
            self.check_memory(memory_in_use().saturating_add(bytes))
        }
    }

    /// Whether a process of this size would be within the limit.
    pub fn allows(&self, bytes: u64) -> bool {
        self.check_memory(bytes).is_ok()
    }

    fn check_memory(&self, bytes: u64) -> Result<(), Stop> {
        if self.memory.is_none() && bytes <= LEAST_DEFAULT_MEMORY {
            return Ok(());
        }
        let limit = self.memory_limit();
        if bytes > limit { Err(self.stop(Limit::Memory(limit))) } else { Ok(()) }
    }

    pub fn has_time_limit(&self) -> bool {
        self.timeout.is_some()
    }

    pub fn memory_limit(&self) -> u64 {
        self.memory.unwrap_or_else(default_memory)
    }

    pub fn stop(&self, limit: Limit) -> Stop {
        Stop(Box::new(StopDetails { limit, phase: self.phase.get().0, place: None, growing: None }))
    }

    /// Ends the current phase and starts another.
    pub fn enter(&self, next: &'static str) {
        let now = Instant::now();
        let (phase, since) = self.phase.replace((next, now));
        if phase.is_empty() {
            return;
        }
        let mut laps = self.laps.borrow_mut();
        let memory = memory_in_use();
        match laps.iter_mut().find(|lap| lap.phase == phase) {
            Some(lap) => (lap.time, lap.memory) = (lap.time + (now - since), memory),
            None => laps.push(Lap { phase, time: now - since, memory }),
        }
    }

    /// Ends the current phase, and gives the phases so far.
    pub fn laps(&self) -> Vec<Lap> {
        self.enter("");
        self.laps.borrow().clone()
    }
}

/// The resident size of the process, which also counts what the SAT solver holds.
fn memory_in_use() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

fn default_memory() -> u64 {
    static HALF: OnceLock<u64> = OnceLock::new();
    *HALF.get_or_init(|| {
        let Ok(mut system) = sysinfo::System::new() else { return ASSUMED_MEMORY / 2 };
        system.refresh_memory();
        let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
        (system.total_memory().min(container) / 2).max(LEAST_DEFAULT_MEMORY)
    })
}
