//! Refuses sizes that the machine cannot hold, before anything is allocated for them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// The bytes that even the leanest solve needs for each row of A.
pub const PER_STATE: f64 = 1000.0;

/// The complaint, if so many bytes are not to be had.
pub fn check(bytes: f64) -> Result<(), String> {
    // Linux grants more than it has, so there the allocator's word is not enough.
    let granted = || {
        let mut trial = Vec::<u8>::new();
        let granted = trial.try_reserve_exact(bytes as usize).is_ok();
        core::hint::black_box(trial);
        granted
    };
    if installed().is_none_or(|installed| bytes <= installed) && granted() {
        Ok(())
    } else {
        Err(format!("needs {:.0} GB or more, which is more than memory holds", (bytes / 1e9).ceil()))
    }
}

fn installed() -> Option<f64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes =
        table.lines().find_map(|line| line.strip_prefix("MemTotal:"))?.split_whitespace().next()?;
    Some(1024.0 * kilobytes.parse::<f64>().ok()?)
}
