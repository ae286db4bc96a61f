-- What the Neovim tests share. Each test file runs in a Neovim of its own, and stops at its first failure.

local M = { messages = {} }

local fixtures = vim.fs.joinpath(vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h"), "fixtures")

vim.o.showmode = false
vim.notify = function(message)
  table.insert(M.messages, message)
end

function M.test(name, body)
  vim.cmd("silent! %bwipeout!")
  M.messages = {}
  body()
  assert(vim.v.errmsg == "" or vim.v.errmsg:match("^E517"), vim.v.errmsg)
  io.write("ok: ", name, "\n")
end

function M.equal(actual, expected)
  assert(vim.deep_equal(actual, expected), ("expected %s, got %s"):format(vim.inspect(expected), vim.inspect(actual)))
end

function M.contains(text, part)
  assert(text:find(part, 1, true), ("expected %q in %q"):format(part, text))
end

--- Waits until the text that `read` gives matches a Lua pattern.
function M.await(read, pattern)
  local matched = vim.wait(20000, function()
    return read():match(pattern) ~= nil
  end, 10)
  assert(matched, ("expected %q to match %q. Messages: %s"):format(read(), pattern, M.said()))
end

--- Opens a file in a new copy of the fixtures; with `lines`, writes it first.
function M.open(name, lines)
  local folder = vim.fn.tempname() .. " é+@"
  vim.fn.mkdir(folder)
  for fixture in vim.fs.dir(fixtures) do
    assert(vim.uv.fs_copyfile(vim.fs.joinpath(fixtures, fixture), vim.fs.joinpath(folder, fixture)))
  end
  if lines then
    vim.fn.writefile(lines, vim.fs.joinpath(folder, name))
  end
  vim.cmd("silent edit " .. vim.fn.fnameescape(vim.fs.joinpath(folder, name)))
end

function M.go_to(text)
  assert(vim.fn.search("\\V" .. text, "cw") > 0, "not in the buffer: " .. text)
end

function M.type(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), "mtx", false)
end

function M.text()
  return table.concat(vim.fn.getline(1, "$"), "\n")
end

function M.said()
  return table.concat(M.messages, "\n")
end

--- The text of the code lenses that are on the screen.
function M.lenses()
  local texts = {}
  for name, namespace in pairs(vim.api.nvim_get_namespaces()) do
    if name:find("codelens") then
      for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })) do
        table.insert(texts, mark[4].virt_text[1][1])
      end
    end
  end
  return table.concat(texts, "\n")
end

--- One line for each diagnostic: its severity, its code, the text under it and its message.
function M.diagnostics()
  local lines = vim.tbl_map(function(d)
    local under = vim.api.nvim_buf_get_text(0, d.lnum, d.col, d.end_lnum, d.end_col, {})[1]
    return ("%s %s on %s: %s"):format(vim.diagnostic.severity[d.severity], d.code, under, d.message)
  end, vim.diagnostic.get(0))
  return table.concat(lines, "\n")
end

function M.health()
  vim.cmd("silent checkhealth desc")
  local report = M.text()
  vim.cmd.bwipeout()
  return report
end

return M
