//! The built-in files, by their paths under `adversaries/`.

use lowball_files::FILES;
use lowball_model::InputError;
use lowball_model::input::decode_text;

pub(crate) fn paths() -> impl Iterator<Item = &'static str> {
    FILES.iter().map(|(path, _)| *path)
}

pub(crate) fn bytes(path: &str) -> Result<&'static [u8], InputError> {
    let file = FILES.iter().find(|(known, _)| *known == path);
    file.map(|(_, bytes)| *bytes).ok_or_else(|| InputError::new(format!("{path} is not built in")))
}

pub(crate) fn text(path: &str) -> Result<String, InputError> {
    decode_text(bytes(path)?.to_vec())
}
