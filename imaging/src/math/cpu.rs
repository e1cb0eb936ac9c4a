//! Puts the machine's vector units and cores to work.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// Runs `kernel` compiled for AVX-512 or AVX2 where the processor has them, else for the target's own vectors.
///
/// Only code inlined into the kernel benefits, so mark it and its callees `#[inline(always)]`.
/// Multiplies and adds are never fused, so every path rounds alike.
#[inline(always)]
#[allow(unsafe_code)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if has_avx512() {
        #[target_feature(enable = "avx512vbmi2,avx512vbmi,avx512vl,avx512dq,bmi1,bmi2,lzcnt")]
        fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: the processor has those extensions, as checked just above.
        return unsafe { with_avx512(kernel) };
    }
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: the processor has those extensions, as checked just above.
        return unsafe { with_avx2(kernel) };
    }
    kernel()
}

/// With the instructions for bits that came with it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
}

/// Processors from before these extensions slow their clocks for the widest vectors, so they count as lacking them.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vnni")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512dq")
}

/// Hands each task to `work` on one of up to `threads` threads, the caller's among them.
pub fn par_for_each<T>(threads: usize, tasks: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let threads = threads.min(tasks.len());
    let tasks = Mutex::new(tasks);
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    let Some(helpers) = helpers(threads) else { return drain() };
    helpers.in_place_scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| drain());
        }
        drain();
    });
}

/// As [`par_for_each`], with each task's result, in the tasks' order.
pub fn par_map<T, R: Send>(
    threads: usize,
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> impl Iterator<Item = R> {
    let mut results: Vec<Option<R>> = (0..tasks.len()).map(|_| None).collect();
    par_for_each(threads, tasks.zip(&mut results), |(task, result)| *result = Some(work(task)));
    results.into_iter().flatten()
}

/// Runs two pieces of work, side by side if `threads` allows.
pub fn join<A, B: Send>(threads: usize, first: impl FnOnce() -> A, second: impl Fn() -> B + Sync) -> (A, B) {
    let Some(helpers) = helpers(threads.min(2)) else { return (first(), second()) };
    let mut helped = None;
    let first = helpers.in_place_scope(|scope| {
        scope.spawn(|_| helped = Some(second()));
        first()
    });
    (first, helped.unwrap_or_else(second))
}

/// Keeps `work` to one thread, though it calls a crate that would spread over every core through rayon.
///
/// Such a crate uses the pool that it runs in, so the caller waits while a pool of one does the work.
pub fn confined<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    thread_local!(static ALONE: Option<ThreadPool> = ThreadPoolBuilder::new().num_threads(1).build().ok());
    if rayon_core::current_thread_index().is_some() && rayon_core::current_num_threads() == 1 {
        return work();
    }
    ALONE.with(|pool| match pool {
        Some(pool) => pool.install(work),
        None => work(),
    })
}

/// The others that make up `threads` with the caller. `None` if it works alone, or the system refuses more.
///
/// They are kept, because a new thread can wait milliseconds for a core. Each caller has its own, so that no job
/// waits behind another.
fn helpers(threads: usize) -> Option<Rc<ThreadPool>> {
    thread_local!(static KEPT: RefCell<Option<Rc<ThreadPool>>> = const { RefCell::new(None) });
    let count = threads.checked_sub(1).filter(|&count| count > 0)?;
    KEPT.with_borrow_mut(|kept| {
        if kept.as_ref().is_none_or(|pool| pool.current_num_threads() < count) {
            *kept = ThreadPoolBuilder::new().num_threads(count).build().ok().map(Rc::new);
        }
        kept.clone()
    })
}

/// Starts bringing a byte into the cache, if it exists.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch(bytes: &[u8], at: usize) {
    let Some(byte) = bytes.get(at) else { return };
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86_64 processor has SSE, and a prefetch changes nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*byte);
}
