//! Refuses a proof that is too large for a format, and names a depth that fits.

use lowball_check::lower::Proof;
use lowball_model::InputError;

/// Why a proof was not written.
pub(crate) enum Unfit {
    TooLarge,
    Input(InputError),
}

impl Unfit {
    pub fn unless(fits: bool) -> Result<(), Self> {
        if fits { Ok(()) } else { Err(Self::TooLarge) }
    }
}

impl From<InputError> for Unfit {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

/// Runs `write` at the wanted depth. If that is too large, finds a depth that is not, for the error to name.
pub(crate) fn within_limit<T>(
    proof: &Proof,
    depth: Option<u32>,
    purpose: &str,
    write: impl Fn(usize) -> Result<T, Unfit>,
) -> Result<T, InputError> {
    let wanted = depth.unwrap_or(u32::MAX).clamp(1, proof.depth()) as usize;
    match write(wanted) {
        Ok(written) => return Ok(written),
        Err(Unfit::Input(error)) => return Err(error),
        Err(Unfit::TooLarge) => {}
    }
    let (mut fits, mut fails) = (0, wanted);
    while fails - fits > 1 {
        let middle = fits.midpoint(fails);
        *(if write(middle).is_ok() { &mut fits } else { &mut fails }) = middle;
    }
    let mut ways = Vec::from_iter((fits > 0).then(|| format!("add --depth {fits} for its opening")));
    ways.push(if purpose == "play" { "read it with --format text" } else { "play it with --format html" }.into());
    Err(InputError::new(format!("the proof is too large to {purpose}: {}", proof_size(proof)))
        .with_help(ways.join(", or ")))
}

/// The size of a proof in words, such as `at most 4 items, 6 leaves`.
pub fn proof_size(proof: &Proof) -> String {
    let items = if proof.depth() == 1 { "1 item".into() } else { format!("at most {} items", proof.depth()) };
    match proof.leaves() {
        1 => format!("{items}, 1 leaf"),
        u64::MAX => format!("{items}, over 10^19 leaves"),
        leaves => format!("{items}, {leaves} leaves"),
    }
}
