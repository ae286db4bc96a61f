-- The two code actions that enforce a leaking check.

local t = dofile(vim.fs.dirname(arg[0]) .. "/helpers.lua")

vim.lsp.enable("desc")

--- Opens the office with no cover for the vault, and takes the action on the leak whose title starts with `title`.
local function act_on_leak(title)
  t.open("office.des")
  t.await(t.lenses, "^holds")
  t.go_to("lab -door")
  t.type("dd")
  vim.cmd("silent write")
  t.await(t.diagnostics, "^WARN not%-opaque on vault")
  vim.ui.select = function(items, _, on_choice)
    on_choice(assert(vim.iter(items):find(function(item)
      return vim.startswith(item.action.title, title)
    end)))
  end
  t.go_to("check k_step")
  t.type("gra")
end

t.test("a supervisor is added, and the moved check holds", function()
  act_on_leak("Add a supervisor")
  t.await(t.text, "system SupervisedOffice = Office || OfficeSupervisor\n\ncheck k_step%(1%) of SupervisedOffice")
  vim.cmd("silent write")
  t.await(t.lenses, "^holds")
  -- The leak is gone, and the one warning left shows what the supervisor disables.
  t.await(t.diagnostics, "^WARN dead%-transition on vault %-door%-> hall: [^\n]*OfficeSupervisor[^\n]*$")
end)

t.test("an edit function is opened", function()
  act_on_leak("Show an edit function")
  t.await(t.text, "^An edit function for k_step%(1%) of Office")
  t.contains(t.text(), "the intruder sees    badge  (nothing)")
end)
