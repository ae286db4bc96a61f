; In the captures of nvim-treesitter.

[
  (block)
  (event_list)
  (state_list)
  (override)
  (transition)
] @indent.begin

(block
  "}" @indent.branch @indent.end)
