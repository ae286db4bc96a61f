vim.filetype.add({ extension = { des = "des", DES = "des" } })
