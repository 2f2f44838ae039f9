// Every piece of text arrives as a string, which typst never reads as markup.
#let report = json(bytes(sys.inputs.data))
#let mono = "DejaVu Sans Mono"
#let grey = luma(80)

#set document(title: report.title, author: if report.author == "" { () } else { report.author })
#set page(paper: "a4", margin: (x: 2cm, top: 2cm, bottom: 2.2cm), footer: context {
  set text(8.5pt, fill: grey)
  report.footer
  h(1fr)
  [Page #counter(page).display() of #counter(page).final().first()]
})
#set text(font: ("Libertinus Serif", mono), size: 10.5pt, lang: "en", hyphenate: false, ligatures: false)
#set par(spacing: 1.1em, leading: 0.55em)
#show heading: set text(13pt)
#show heading: set block(above: 1.5em, below: 0.8em)

// A word too long for its place may break anywhere, and gains no hyphen by it.
#let breakable(word) = word.clusters().map(box).join()
#let wrapping(body, longest) = {
  show regex("[!-~]{" + str(longest) + ",}"): word => breakable(word.text)
  body
}

#let caption(title) = block(sticky: true, below: 0.6em, text(9.5pt, weight: "bold", title))
#let note(words) = if words != "" { block(above: 0.6em, text(8.5pt, fill: grey, words)) }

#let tabulated(it) = {
  caption(it.title)
  // Marks get a box each, since typst would squeeze a run of dots.
  let cell(words, alignment) = if alignment == "marks" and not words.contains(" ") {
    words.clusters().map(mark => box(width: 0.7em, align(center, text(font: mono, mark)))).join()
  } else { wrapping(words, 19) }
  let (shares, scale) = it.layout
  set text(9pt * calc.min(1, 1.1 * scale))
  set par(leading: 0.4em)
  table(
    columns: shares.map(share => share * 100%),
    align: (x, y) => (if it.alignments.at(x) == "number" { right } else { left })
      + (if y == 0 { bottom } else { top }),
    inset: (x: 0.5em, y: 3.4pt),
    stroke: (x, y) => (top: if y <= 1 { 0.6pt } else { 0.3pt + luma(215) }, bottom: 0.6pt),
    table.header(..it.header.map(words => strong(wrapping(words, 19)))),
    ..it.rows.map(row => row.zip(it.alignments).map(pair => cell(..pair))).flatten(),
  )
  note(it.note)
}

// Whole on one page, unless no page could hold it.
#let unsplit(body) = context block(
  breakable: measure(body, width: 17cm).height > 24.5cm, width: 100%, above: 1.4em, below: 1.4em, body,
)

#let pictured(it) = {
  caption(it.title)
  let room = 17cm / it.pictures.len()
  grid(
    columns: (room,) * it.pictures.len(),
    align: center + top,
    ..it.pictures.map(((svg, width)) => image(
      bytes(svg), format: "svg", width: calc.min(width * 1pt, room.to-absolute()), alt: it.title,
    )),
  )
  note(it.note)
}

// Lines break at spaces only, so that no option is cut at its hyphens.
#let typed(words) = block(fill: luma(244), inset: 7pt, width: 100%, breakable: words.split("\n").len() > 60, {
  set text(font: mono, size: 8pt)
  let word(letters) = if letters.len() > 90 { breakable(letters) } else { box(letters) }
  words.split("\n").map(line => line.split(" ").map(word).join(" ")).join(linebreak())
})

#let framed(rows) = {
  set text(10pt)
  set par(leading: 0.45em)
  table(
    columns: (24%, 76%),
    inset: (x: 6pt, y: 5pt),
    stroke: (x, y) => (top: if y == 0 { 0.6pt } else { 0.3pt + luma(215) }, bottom: 0.6pt),
    fill: (x, y) => if rows.at(y).tone == "caution" { rgb("#FFF6DD") } else { luma(248) },
    ..rows.map(row => (
      strong(wrapping(row.name, 19)),
      text(weight: if row.tone == "strong" { "bold" } else { "regular" }, wrapping(row.text, 60)),
    )).flatten(),
  )
}

#let listed() = context block(breakable: false, above: 1.6em, {
  caption("Contents")
  set text(9.5pt)
  let entries = query(heading).map(it => link(it.location())[
    #it.body #box(width: 1fr, repeat(gap: 2pt)[.]) #it.location().page()
  ])
  let halves = entries.chunks(calc.ceil(entries.len() / 2))
  grid(columns: (1fr, 1fr), gutter: 1cm, ..halves.map(half => stack(spacing: 0.55em, ..half)))
})

#block(below: 0.9em, text(17pt, weight: "bold", wrapping(report.title, 40)))
#for words in (report.subtitle, report.author).filter(words => words != "") {
  block(above: 0.7em, text(11.5pt, wrapping(words, 60)))
}
#for it in report.blocks {
  if it.kind == "Heading" {
    heading(it.text)
  } else if it.kind == "Paragraph" {
    par(text(weight: if it.strong { "bold" } else { "regular" }, wrapping(it.text, 60)))
  } else if it.kind == "Caution" {
    block(
      fill: rgb("#FFF6DD"), stroke: (left: 2.5pt + rgb("#D99A00")), inset: 7pt, width: 100%,
      breakable: it.text.len() > 1000, wrapping(it.text, 60),
    )
  } else if it.kind == "Facts" {
    framed(it.rows)
  } else if it.kind == "Contents" {
    listed()
  } else if it.kind == "Table" {
    unsplit(tabulated(it))
  } else if it.kind == "Figure" {
    unsplit(context pictured(it))
  } else if it.kind == "Code" {
    typed(it.text)
  } else {
    panic("no layout for " + it.kind)
  }
}
