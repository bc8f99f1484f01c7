//! How much more memory the system would give this process.

#[cfg(not(target_os = "linux"))]
pub(super) fn free_memory() -> Option<usize> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    usize::try_from(system.available_memory()).ok().filter(|bytes| *bytes > 0)
}

#[cfg(target_os = "linux")]
pub(super) fn free_memory() -> Option<usize> {
    linux::free_memory(&|path| std::fs::read_to_string(path).ok())
}

#[cfg(target_os = "linux")]
mod linux {
    use std::path::Path;

    type Read<'a> = &'a dyn Fn(&str) -> Option<String>;

    /// The files of one version of control groups.
    struct Controller {
        mount: &'static str,
        limits: &'static [&'static str],
        usage: &'static str,
        /// The keys in `memory.stat` of cached files, which count as used but give way.
        cache: [&'static str; 2],
    }

    const VERSION_1: Controller = Controller {
        mount: "/sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        cache: ["total_active_file", "total_inactive_file"],
    };
    const VERSION_2: Controller = Controller {
        mount: "/sys/fs/cgroup",
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        cache: ["active_file", "inactive_file"],
    };

    /// The least of what the machine, the control groups with their ancestors, and `ulimit` leave.
    pub fn free_memory(read: Read) -> Option<usize> {
        let mut free = vec![number(read, "/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes * 1024)];
        for line in read("/proc/self/cgroup").unwrap_or_default().lines() {
            let (controller, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", group] => (VERSION_2, group),
                [_, names, group] if names.split(',').any(|name| name == "memory") => (VERSION_1, group),
                _ => continue,
            };
            free.extend(Path::new(group).ancestors().map(|group| controller.free(read, group.to_str()?)));
        }
        for (limit, used) in [("Max address space", "VmSize:"), ("Max data size", "VmData:")] {
            let used = number(read, "/proc/self/status", used).unwrap_or(0) * 1024;
            // These also count what is only reserved: the stacks of later threads, and the spare room of tables.
            free.push(number(read, "/proc/self/limits", limit).map(|limit| limit.saturating_sub(used) / 3 * 2));
        }
        free.into_iter().flatten().min()
    }

    impl Controller {
        fn free(&self, read: Read, group: &str) -> Option<usize> {
            let folder = format!("{}{}", self.mount, group.trim_end_matches('/'));
            let value = |file: &str, key: &str| number(read, &format!("{folder}/{file}"), key);
            let limit = self.limits.iter().filter_map(|file| value(file, "")).min()?;
            let cached: usize = self.cache.iter().filter_map(|key| value("memory.stat", key)).sum();
            Some(limit.saturating_sub(value(self.usage, "").unwrap_or(0).saturating_sub(cached)))
        }
    }

    /// The number that follows `key` on the first line of the file that starts with it.
    fn number(read: Read, path: &str, key: &str) -> Option<usize> {
        read(path)?.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
    }

    #[test]
    fn the_tightest_limit_bounds_the_memory() {
        let free = |extra: &[(&str, &str)]| {
            let machine = [
                ("/proc/meminfo", "MemTotal: 900 kB\nMemAvailable:   800 kB\n"),
                ("/proc/self/cgroup", "4:memory:/old\n0::/job/step\n"),
                ("/proc/self/status", "VmSize:\t 1 kB\n"),
                ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ];
            free_memory(&|path| machine.iter().chain(extra).find(|file| file.0 == path).map(|file| file.1.into()))
        };
        assert_eq!(free(&[]), Some(800 * 1024));
        let job = [
            ("/sys/fs/cgroup/job/memory.max", "5000\n"),
            ("/sys/fs/cgroup/job/memory.high", "4000\n"),
            ("/sys/fs/cgroup/job/memory.current", "3000\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 2300\ninactive_file 500\nactive_file 200\n"),
        ];
        assert_eq!([1, 2, 3, 4].map(|files| free(&job[..files])), [5000, 4000, 1000, 1700].map(Some));
        let old = [
            ("/sys/fs/cgroup/memory/old/memory.limit_in_bytes", "900\n"),
            ("/sys/fs/cgroup/memory/old/memory.usage_in_bytes", "200\n"),
        ];
        assert_eq!(free(&old), Some(700));
        let ulimit = "Max data size  unlimited  unlimited  bytes\nMax address space  4024  unlimited  bytes\n";
        assert_eq!(free(&[("/proc/self/limits", ulimit)]), Some(2000));
    }
}
