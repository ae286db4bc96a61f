-- The plugin with the real server, which it finds on PATH.

local t = dofile(vim.fs.dirname(arg[0]) .. "/helpers.lua")

vim.lsp.enable("desc")

local function client()
  return assert(vim.lsp.get_clients({ name = "desc", bufnr = 0 })[1])
end

--- Makes the user pick the first choice that `accept` takes.
local function choose(accept)
  vim.ui.select = function(items, options, on_choice)
    for _, item in ipairs(items) do
      if accept(options.format_item(item), item) then
        return on_choice(item)
      end
    end
    error("nothing to choose in " .. vim.inspect(vim.tbl_map(options.format_item, items)))
  end
end

--- Runs `:Desc witness`, and gives the entries as "file:line: text from the column on", and their messages.
local function witness()
  vim.fn.setqflist({}, "f")
  vim.cmd("Desc witness")
  t.await(function()
    return vim.bo.buftype
  end, "quickfix")
  vim.cmd.cclose()
  local places, messages = {}, {}
  for index, entry in ipairs(vim.fn.getqflist()) do
    local file = vim.api.nvim_buf_get_name(entry.bufnr)
    local rest = vim.fn.readfile(file)[entry.lnum]:sub(entry.col)
    places[index] = ("%s:%d: %s"):format(vim.fs.basename(file), entry.lnum, rest)
    messages[index] = entry.text
  end
  return places, messages
end

t.test("edit into a leak, save, transform, undo, fix, save", function()
  t.open("office.des")
  t.await(t.lenses, "^holds")
  t.equal(t.diagnostics(), "")
  t.contains(t.health(), "OK a server is attached")

  t.go_to("lab -door")
  t.type("dd")
  t.equal(t.lenses(), "")
  t.await(t.lenses, "^out of date")
  vim.cmd("silent write")
  t.await(t.diagnostics, "^WARN not%-opaque on vault: .*badge door")
  t.await(t.lenses, "^leaks")

  local leaky = t.text()
  choose(function(title, choice)
    return vim.startswith(choice.action.kind, "refactor.rewrite") and title:find("current.state")
  end)
  t.go_to("check k_step")
  t.type("gra")
  t.await(t.text, "check current_state")
  vim.cmd("silent write")
  t.await(t.lenses, "^leaks")
  vim.cmd("silent undo")
  t.equal(t.text(), leaky)

  t.go_to("lab -stairs")
  t.type("olab -door-> hall<Esc>")
  vim.cmd("silent write")
  t.await(t.lenses, "^holds")
  t.await(t.diagnostics, "^$")
end)

t.test("a lens runs its check, and so does :Desc verify", function()
  t.open("office.des")
  t.await(t.lenses, "^holds")
  t.go_to("lab -door")
  t.type("dd")
  t.await(t.lenses, "^out of date")
  t.go_to("check k_step")
  vim.lsp.codelens.run()
  t.await(t.lenses, "^leaks")
  vim.cmd("silent undo")
  vim.cmd("Desc verify")
  t.await(t.lenses, "^holds")
end)

t.test("a syntax error takes the verdict away", function()
  t.open("office.des")
  t.await(t.lenses, "^holds")
  t.go_to("lab -door")
  t.type("olab -door<Esc>")
  t.await(t.diagnostics, "^ERROR syntax%-error")
  assert(not vim.wait(500, function()
    return t.lenses():find("holds") ~= nil
  end))
  vim.cmd("Desc witness")
  t.await(t.said, "no witness to show. That is no verdict")
end)

t.test("a change on disk takes the verdict away", function()
  t.open("office.des")
  t.await(t.lenses, "^holds")
  vim.fn.writefile(vim.split(t.text():gsub("lab %-door%-> hall", ""), "\n"), vim.fn.expand("%"))
  vim.cmd("silent checktime")
  t.equal(t.lenses(), "")
  t.await(t.lenses, "^leaks")
end)

t.test("the witness of a system goes to the quickfix list in the order of the run", function()
  t.open("building.des")
  t.await(t.lenses, "^leaks")
  choose(function(title)
    return title:find("door badge")
  end)
  local places, messages = witness()
  t.equal(#places, 4)
  assert(places[2]:match("door%-> "), places[2])
  t.equal(places[3], "building.des:8: stairs -badge-> safe")
  t.contains(messages[1], "[estimate: ")
  t.contains(messages[3], "(safe,open)")
end)

t.test("names stay text in the quickfix list, and columns are exact after an emoji", function()
  t.open("markup.des")
  t.await(t.lenses, "^leaks")
  local places, messages = witness()
  t.equal(places[3], 'markup.des:7: "🌍 %s|" -"$(bug)"-> "<img src=x>"')
  t.contains(messages[2], "🌍 %s|")
  t.contains(messages[3], "<img src=x>")
end)

t.test("of several leaks, the user picks one", function()
  t.open("looks.des")
  t.await(t.diagnostics, "not%-opaque.*not%-opaque")
  choose(function(title)
    return title:find("right")
  end)
  local _, messages = witness()
  t.contains(messages[2], "first -b-> right")
  choose(function(title)
    return title:find("left")
  end)
  t.contains(witness()[2], "first -a-> left")
end)

t.test("a check that is cancelled or out of time is undecided", function()
  t.open("huge.des")
  t.await(t.lenses, "^running")
  vim.cmd("Desc cancel")
  t.await(t.lenses, "^undecided")

  vim.lsp.config("desc", { settings = { desc = { timeout = 1 } } })
  vim.cmd("Desc restart")
  t.await(t.lenses, "^running")
  t.await(t.lenses, "^undecided")
end)

t.test("a verdict goes away with its server, and comes back after a restart", function()
  t.open("office.des")
  t.await(t.lenses, "^holds")
  client().rpc.terminate()
  t.await(t.lenses, "^$")
  vim.cmd("Desc verify")
  t.contains(t.said(), "no server is attached")
  t.contains(t.health(), "WARNING no server is attached")
  vim.cmd("Desc restart")
  t.await(t.lenses, "^holds")
end)
