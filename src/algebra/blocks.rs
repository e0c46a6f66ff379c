//! The block-triangular structure of a square matrix.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

/// The diagonal blocks that a matrix has after a permutation: the strongly connected components of its
/// non-zero pattern, in order of their first index. Determinant and eigenvalues are those of the blocks.
pub fn blocks(size: usize, is_zero: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    if size == 1 || size == 2 && !is_zero(0, 1) && !is_zero(1, 0) {
        return vec![(0..size).collect()];
    }
    let mut graph = DiGraph::<(), ()>::with_capacity(size, 0);
    let nodes: Vec<_> = (0..size).map(|_| graph.add_node(())).collect();
    for (row, column) in (0..size).flat_map(|row| (0..size).map(move |column| (row, column))) {
        if row != column && !is_zero(row, column) {
            graph.add_edge(nodes[row], nodes[column], ());
        }
    }
    let mut blocks: Vec<Vec<usize>> =
        tarjan_scc(&graph).iter().map(|c| c.iter().map(|node| node.index()).collect()).collect();
    blocks.iter_mut().for_each(|block| block.sort_unstable());
    blocks.sort();
    blocks
}
