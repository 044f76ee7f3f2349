//! Refuses sizes that the machine, the container or the process cannot hold, before anything is
//! allocated for them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::fs::read_to_string;
use std::path::Path;

use crate::ErrorKind;

pub const TOO_LARGE: ErrorKind =
    ErrorKind::BadArgument("the model needs more memory than the machine, container or process may use");

/// The bytes that even the leanest solve needs for each row of A.
pub const PER_STATE: f64 = 1000.0;
/// So few bytes are not worth asking for.
const TRIFLE: f64 = 1e6;

/// The complaint, if so many bytes are not to be had.
pub fn check(bytes: f64) -> Result<(), String> {
    // Linux grants more than it has, so there the allocator's word is not enough.
    let granted = || {
        let mut trial = Vec::<u8>::new();
        let granted = trial.try_reserve_exact(bytes as usize).is_ok();
        core::hint::black_box(trial);
        granted
    };
    if bytes <= TRIFLE || bytes <= available() && granted() {
        Ok(())
    } else {
        Err(format!("needs {:.1} GB or more, which is more than memory holds", (bytes / 1e8).ceil() / 10.0))
    }
}

/// The same for the work of a solve.
pub fn check_work(bytes: f64) -> Result<(), ErrorKind> {
    check(bytes).map_err(|_| TOO_LARGE)
}

/// The bytes that this process may still take. They are infinite where the system does not tell.
pub fn available() -> f64 {
    let used = |name| 1024.0 * field("/proc/self/status", name).unwrap_or(0.0);
    let installed = field("/proc/meminfo", "MemTotal:").map(|kilobytes| 1024.0 * kilobytes);
    let resident = installed.into_iter().chain(container_limits()).map(|limit| limit - used("VmRSS:"));
    let mapped = [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .map(|(limit, taken)| Some(field("/proc/self/limits", limit)? - used(taken)));
    resident.chain(mapped.into_iter().flatten()).fold(f64::INFINITY, f64::min)
}

/// The number after `name`, on the first line of a file that starts with it.
fn field(file: impl AsRef<Path>, name: &str) -> Option<f64> {
    let table = read_to_string(file).ok()?;
    table.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// The limits of this process's control groups and of those above them, in both versions of the interface.
fn container_limits() -> Vec<f64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut limits = Vec::new();
    for (controllers, group) in groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(":/")) {
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => continue,
        };
        let files = Path::new(group).ancestors().map(|group| Path::new(root).join(group).join(file));
        limits.extend(files.filter_map(|file| field(file, "")));
    }
    limits
}
