-- Reads files and points as JSON, and writes what Vim syntax and tree-sitter make of each point.

local files = vim.json.decode(io.read("*a"))
local results = {}

for index, file in ipairs(files) do
  vim.cmd.edit(vim.fn.fnameescape(file.path))
  results[index] = {
    groups = vim.tbl_map(function(point)
      return vim.fn.synIDattr(vim.fn.synID(point[1] + 1, point[2] + 1, 1), "name")
    end, file.points),
  }
  vim.cmd.bwipeout()
end

vim.cmd("Desc build-parser")

for index, file in ipairs(files) do
  vim.cmd.edit(vim.fn.fnameescape(file.path))
  results[index].parses = not vim.treesitter.get_parser():parse()[1]:root():has_error()
  results[index].captures = vim.tbl_map(function(point)
    local captures = vim.treesitter.get_captures_at_pos(0, point[1], point[2])
    return #captures > 0 and captures[#captures].capture or ""
  end, file.points)
  vim.cmd.bwipeout()
end

io.write(vim.json.encode(results))
