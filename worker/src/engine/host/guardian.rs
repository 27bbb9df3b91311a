//! A small process that outlives TQS just long enough to end its server, however TQS ended.
//!
//! It reads the server's process group from a pipe, which the kernel closes when TQS is gone. The kernel's own
//! signal at a parent's death is not enough: it misses the server's children, and a server that changes its user.

use std::io::{self, PipeWriter, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use libc::pid_t;

/// The time between SIGTERM and SIGKILL.
const GRACE_TENTHS: u32 = 20;
const MOST_DESCRIPTORS: libc::c_long = 1 << 16;

pub struct Guardian {
    pipe: Option<PipeWriter>,
    pid: pid_t,
}

impl Guardian {
    pub fn start() -> io::Result<Guardian> {
        let (reader, writer) = io::pipe()?;
        // SAFETY: the child makes only async-signal-safe calls, and never returns.
        unsafe {
            let descriptors = libc::sysconf(libc::_SC_OPEN_MAX).clamp(1024, MOST_DESCRIPTORS) as RawFd;
            match libc::fork() {
                -1 => Err(io::Error::last_os_error()),
                0 => watch(reader.as_raw_fd(), descriptors),
                pid => Ok(Guardian { pipe: Some(writer), pid }),
            }
        }
    }

    /// Gives the command a process group of its own, which it reports before it runs. Ctrl-C does not reach it there.
    pub fn adopt(&self, command: &mut Command) {
        let pipe = self.pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd);
        // SAFETY: these calls are async-signal-safe, and the buffer has the length given.
        unsafe {
            command.process_group(0).pre_exec(move || {
                // This is for a kill by name, which takes the guardian too.
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM);
                let group = libc::getpid().to_ne_bytes();
                libc::write(pipe, group.as_ptr().cast(), group.len());
                Ok(())
            })
        };
    }

    /// The group has ended, and its number may be given to another.
    pub fn release(&self) {
        self.pipe.iter().for_each(|mut pipe| _ = pipe.write_all(&pid_t::to_ne_bytes(0)));
    }
}

impl Drop for Guardian {
    fn drop(&mut self) {
        self.pipe = None;
        // SAFETY: it is this process's child, and no status is asked for.
        unsafe { libc::waitpid(self.pid, std::ptr::null_mut(), 0) };
    }
}

/// # Safety
/// Only for a forked child: it closes every descriptor but `pipe`.
unsafe fn watch(pipe: RawFd, descriptors: RawFd) -> ! {
    // SAFETY: nothing here allocates or locks, and the buffer has the length given.
    unsafe {
        libc::setsid();
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
            libc::signal(signal, libc::SIG_IGN);
        }
        (0..descriptors).filter(|descriptor| *descriptor != pipe).for_each(|descriptor| _ = libc::close(descriptor));
        let (mut group, mut bytes) = (0, [0; size_of::<pid_t>()]);
        while libc::read(pipe, bytes.as_mut_ptr().cast(), bytes.len()) == bytes.len() as isize {
            group = pid_t::from_ne_bytes(bytes);
        }
        if group > 1 && libc::killpg(group, libc::SIGTERM) == 0 {
            let has_ended = |_| libc::poll(std::ptr::null_mut(), 0, 100) == 0 && libc::killpg(group, 0) != 0;
            if !(0..GRACE_TENTHS).any(has_ended) {
                libc::killpg(group, libc::SIGKILL);
            }
        }
        libc::_exit(0)
    }
}
