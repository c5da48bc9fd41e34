//! minibex
