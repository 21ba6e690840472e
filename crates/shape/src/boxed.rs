//! The box round a closed surface, refined towards it.
