//! Exact instruction counts and peak stack, under QEMU's `-icount shift=7`.

use core::arch::asm;
use core::hint::black_box;

use cortex_m::register::msp;

/// The board's first timer. It counts down through 32 bits, which is over a billion instructions.
const TIMER_CONTROL: *mut u32 = 0x4000_0000 as _;
const TIMER_VALUE: *mut u32 = 0x4000_0004 as _;
/// Nanoseconds of virtual time in a tick of the timer, and in an instruction.
const TICK: u64 = 40;
const INSTRUCTION: u64 = 128;
/// The words below the stack pointer that are watched, and what fills them beforehand.
const WATCHED: usize = 16 * 1024;
const PAINT: u32 = 0xdead_c0de;

pub struct Usage {
    pub instructions: u32,
    /// In bytes.
    pub stack: usize,
}

pub struct Meter {
    overhead: u32,
}

impl Meter {
    pub fn new() -> Self {
        let mut meter = Self { overhead: 0 };
        meter.overhead = meter.measure(&mut || ()).instructions;

        // SAFETY: the instructions do nothing.
        let known = meter.measure(&mut || unsafe { asm!(".rept 100", "nop", ".endr") });
        assert!(known.instructions == 100, "the clock does not count instructions");
        meter
    }

    #[inline(never)]
    pub fn measure(&self, work: &mut dyn FnMut()) -> Usage {
        let bottom = (msp::read() as usize - 4 * WATCHED) as *mut u32;
        for index in 0..WATCHED {
            // SAFETY: this RAM lies below the stack pointer and far above the statics, the loop
            // calls nothing once optimised, and no interrupt is enabled.
            unsafe { bottom.add(index).write_volatile(PAINT) };
        }

        // SAFETY: these are the timer's registers, which nothing else uses.
        let ticks = unsafe {
            TIMER_VALUE.write_volatile(u32::MAX);
            TIMER_CONTROL.write_volatile(1);
            let start = TIMER_VALUE.read_volatile();
            black_box(work)();
            start - TIMER_VALUE.read_volatile()
        };

        let mut untouched = 0;
        // SAFETY: these are the words that were painted.
        while untouched < WATCHED && unsafe { bottom.add(untouched).read_volatile() } == PAINT {
            untouched += 1;
        }
        assert!(untouched > 0, "the stack is deeper than the part that is watched");
        let instructions = ((u64::from(ticks) * TICK + INSTRUCTION / 2) / INSTRUCTION) as u32 - self.overhead;
        Usage { instructions, stack: 4 * (WATCHED - untouched) }
    }
}
