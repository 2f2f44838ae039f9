// Every piece of text arrives as a string, which typst never reads as markup.
#let sheet = json(bytes(sys.inputs.data))
#let grey = luma(70)

#set document(title: sheet.title)
#set page(paper: "a4", margin: (x: 1.4cm, top: 1.2cm, bottom: 1.4cm), footer: text(8pt, fill: grey, sheet.footer))
#set text(font: ("Libertinus Serif", "DejaVu Sans Mono"), size: 10pt, lang: "en", hyphenate: false, ligatures: false)
#set par(spacing: 0.6em, leading: 0.42em)
#set block(spacing: 0.6em)
#set heading(numbering: "1.")
#show heading: set text(11pt)
#show heading: set block(above: 1.05em, below: 0.55em)
// A word too long for its place may break anywhere.
#show regex("\S{24,}"): word => word.text.clusters().map(box).join()

#let key(words) = block(text(9pt, fill: grey, words))
#let tick = box(width: 8pt, height: 8pt, stroke: 0.6pt, baseline: 1pt)
#let blank = box(width: 1fr, height: 1.7em, stroke: (bottom: 0.5pt))
#let picture(it, alt) = image(bytes(it.first()), format: "svg", width: 100%, alt: alt)

#let reasons = {
  heading[What does each reason tell about how a patient was doing? Tick one box in each row.]
  set text(9pt)
  table(
    columns: (auto, 1fr, ..(auto,) * (sheet.counted.len() + sheet.weights.len())),
    align: (x, y) => horizon + if x < 2 { left } else if x < 2 + sheet.counted.len() { right } else { center },
    inset: (x: 4pt, y: 2.6pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(190) }),
    ..("", "Reason, and how many left for it", ..sheet.counted, ..sheet.weights).map(strong),
    ..sheet.reasons.map(row => (strong(row.first()), ..row.slice(1), ..(tick,) * sheet.weights.len())).flatten(),
  )
  key(sheet.reasons_key)
}

#let marked(it) = block(breakable: false, above: 0.8em, {
  block(below: 0.3em, strong(it.heading))
  if it.chart == none { it.instead } else { picture(it.chart, it.heading) }
})

#let first = calc.min(sheet.scales.len(), sheet.scales_on_first_page)
#let questions = {
  block(text(16pt, weight: "bold", sheet.title))
  sheet.about
  if sheet.caution != none { key(sheet.caution) }
  heading[Who left, and how were they doing?]
  grid(
    columns: (1fr, 62%),
    gutter: 1em,
    { for words in sheet.who_left { par(words) }; v(0.4em); key(sheet.patients_key) },
    picture(sheet.patients, sheet.patients_key),
  )
  if sheet.reasons.len() > 0 { reasons }
  heading[Where on the scale does a change make most difference to whether a patient leaves? Tick one.]
  block(sheet.places.map(words => box(tick + h(4pt) + words)).join(h(1fr)))
  key(sheet.places_key)
  heading(sheet.range_question)
  key(sheet.range_key)
  sheet.scales.slice(0, first).map(marked).join()
  if first < sheet.scales.len() { block(strong[The other arms follow on the next page.]) }
  block(width: 100%)[Your reasons #blank \ #blank \ Name #blank Date #box(width: 3cm, blank)]
}

// Made smaller if need be, so that it stays on one page.
#layout(room => {
  let whole = block(width: room.width, align(left, questions))
  let share = calc.min(1, room.height / measure(whole).height)
  place(top + center, scale(share * 100%, reflow: true, whole))
})
#if first < sheet.scales.len() {
  pagebreak()
  block(strong(sheet.range_question))
  sheet.scales.slice(first).map(marked).join()
}
