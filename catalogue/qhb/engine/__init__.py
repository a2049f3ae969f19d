"""From stored diagrams to series: the tree sum and the dressing, written once, over two kinds of arithmetic."""
