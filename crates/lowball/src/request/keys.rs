//! The keys of a model, as flags.

pub struct Flag {
    pub key: &'static str,
    pub value_name: &'static str,
    pub help: &'static str,
    pub is_switch: bool,
    pub is_repeatable: bool,
}

const KEYS: [(&str, &str, &str); 16] = [
    ("objective", "NAME", "extensible, early-work, makespan, covering or lp:P"),
    ("machines", "M", "The number of machines [default: 2, or the length of --grades or --speeds]"),
    ("grades", "1,2", "One grade per machine; an item of grade h fits the machines of grade at most h"),
    ("speeds", "1,3/2", "One speed per machine"),
    ("min-size", "X", "No size is below X"),
    ("max-size", "X", "No size is above X [default: 1]"),
    ("largest", "X", "No size is above X, and an item of size X arrives"),
    ("largest-grade", "H", "That largest item has grade H"),
    ("total", "X", "The sizes sum to exactly X"),
    ("total-of", "H=X", "The sizes of grade H sum to exactly X (repeatable)"),
    ("optimum", "X", "OPT is at least as good as X, and the ratio is measured against X"),
    ("decreasing", "BOOL", "Sizes never increase (--decreasing=false overrides a file)"),
    ("buffer", "K", "Up to K items may wait"),
    ("rearrange", "K", "After the stop the algorithm may move up to K items"),
    ("grid", "G", "Sizes are multiples of 1/G"),
    ("max-total", "X", "The adversary sends at most X in all"),
];

pub fn flags() -> Vec<Flag> {
    let flag = |(key, value_name, help)| Flag {
        key,
        value_name,
        help,
        is_switch: key == "decreasing",
        is_repeatable: key == "total-of",
    };
    KEYS.map(flag).into()
}
