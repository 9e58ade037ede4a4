#set page(paper: "a4", margin: (x: 1.9cm, y: 2.1cm), numbering: "1 / 1")
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt)
#set smartquote(enabled: false)
#show heading: set text(fill: rgb("#0b4a73"))
#show heading: set block(above: 1.5em, below: 0.9em, sticky: true)
#show link: set text(fill: rgb("#0072b2"))
#show raw.where(block: true): it => block(fill: rgb("#f5f7f9"), inset: 6pt, width: 100%, text(size: 7pt, it))
#show quote.where(block: true): it => block(fill: rgb("#fdf7ea"), inset: 8pt, width: 100%, it.body)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)
#let divider() = horizontalrule

// Without this, a long table overprints the foot of its page.
#show figure: set block(breakable: true)
#set table(
  inset: (x: 4pt, y: 3.5pt),
  stroke: none,
  fill: (_, row) => if row > 0 and calc.even(row) { rgb("#f2f5f8") },
)
#show table.cell.where(y: 0): it => text(hyphenate: true, strong(it))
// A wide table gets smaller type, so that its columns cannot overlap.
#show table: it => text(size: calc.min(9pt, 100pt / it.columns.len()), it)
// Long names may break, so that they stay inside their column and the page.
#show table.cell: it => { show "_": "_" + sym.zws; it }
#show regex("\\S{45,}"): word => word.text.clusters().join(sym.zws)

// Keep a figure with its caption.
#show par: it => {
  let is-figure = it.body.func() == box and it.body.body.func() == image
  if is-figure { block(sticky: true, width: 100%, align(center, it.body.body)) }
  else { it }
}

$body$
