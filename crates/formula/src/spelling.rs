//! The nearest right name for a misspelt one.

/// A longer word is no misspelling, and comparing it would be slow.
const MAX_WORD_BYTES: usize = 200;
/// The most names that a hint lists.
const MAX_LISTED: usize = 30;

/// The name that `word` was most likely meant to be, if any is close.
///
/// Case is ignored. A name is close if at most a third of the letters differ, or if one of the
/// two is the start of the other, as in an abbreviation.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let word = word.to_lowercase();
    let close = |name: &'a str| {
        let lower = name.to_lowercase();
        let distance = strsim::osa_distance(&word, &lower);
        let lengths = [word.chars().count(), lower.chars().count()];
        let abbreviated = lengths[0].min(lengths[1]) >= 3
            && (lower.starts_with(&word) || word.starts_with(&lower));
        let slack = (lengths[0].max(lengths[1]) + 1) / 3;
        (distance <= slack || abbreviated).then_some((distance, name))
    };
    names
        .into_iter()
        .filter_map(close)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// The way out for an unknown `word`: the nearest name, or else the list of names.
pub fn hint(word: &str, names: &[&str]) -> String {
    if let Some(name) = nearest(word, names.iter().copied()) {
        return format!("did you mean `{name}`?");
    }
    let listed: Vec<_> = names
        .iter()
        .take(MAX_LISTED)
        .map(|name| format!("`{name}`"))
        .collect();
    match names.len() {
        0 => "there is none to choose from".to_owned(),
        1 => format!("the only choice is {}", listed[0]),
        2..=MAX_LISTED => format!("use one of {}", listed.join(", ")),
        count => format!(
            "use one of {} and {} more",
            listed.join(", "),
            count - MAX_LISTED
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_names_are_suggested_and_far_ones_listed() {
        let names = ["viscosity", "velocity", "centre", "x"];
        for (word, name) in [
            ("viscocity", "viscosity"),
            ("vel", "velocity"),
            ("center", "centre"),
            ("X", "x"),
        ] {
            assert_eq!(nearest(word, names), Some(name));
        }
        assert_eq!(nearest("q", names), None);
        assert_eq!(hint("inlet", &["body", "rim"]), "use one of `body`, `rim`");
    }
}
