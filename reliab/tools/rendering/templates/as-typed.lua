-- A pandoc filter that escapes every ASCII punctuation mark, and keeps a title with its table.
-- Left to itself, pandoc escapes only some of Typst's markup, so that P--101 would get a dash.
function Str(word)
  return pandoc.RawInline("typst", (word.text:gsub("[!-/:-@[-`{-~]", "\\%0")))
end

-- A paragraph that is all bold is a title, which stays on the page of the table below it.
function Para(paragraph)
  if #paragraph.content == 1 and paragraph.content[1].t == "Strong" then
    return { pandoc.RawBlock("typst", "#block(sticky: true, above: 1.2em)["), paragraph, pandoc.RawBlock("typst", "]") }
  end
end

-- A weak break adds no empty page if nothing follows it.
function Span(span)
  if span.classes:includes("page-break") then
    return pandoc.RawInline("typst", "#pagebreak(weak: true)")
  end
end
