mod archives;
mod entries;
mod pruning;
