//! Keeps the memory of the process close to what the tables count.

/// Makes glibc give large blocks back to the system. Left alone, it moves them to the heap once the first is freed, and
/// the holes that thinning a table leaves there take a process up to a half past its `--memory-limit`.
pub fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[expect(unsafe_code, reason = "glibc has no other interface for this")]
    // SAFETY: `mallopt` takes two integers and is called before any other thread starts.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
    }
}
