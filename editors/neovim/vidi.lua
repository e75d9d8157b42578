-- Vidi in Neovim: the file type, basic highlighting and the language server.

vim.filetype.add({ extension = { vidi = "vidi" } })

vim.api.nvim_create_autocmd("FileType", {
  pattern = "vidi",
  callback = function()
    vim.bo.commentstring = "// %s"
    vim.bo.shiftwidth = 2
    vim.bo.expandtab = true
    vim.lsp.start({ name = "vidi", cmd = { "vidi", "lsp" } })
  end,
})

vim.api.nvim_create_autocmd("Syntax", {
  pattern = "vidi",
  callback = function()
    vim.cmd([[
      syntax case ignore
      syntax keyword Statement if else while repeat until for to when break continue return try catch finally with
      syntax keyword Operator and or xor not in is
      syntax keyword StorageClass final hidden shared indexed out
      syntax keyword Constant true false nil self ancestor
      syntax match Number /\<\d\w*\(\.\d\w*\)\?/
      syntax region String start=/\z(["']\)/ end=/\z1/
      syntax region String start=/\$\z(["']\)/ skip=/\\./ end=/\z1/
      syntax region Comment start="//" end="$"
      syntax region Comment start="/\*" end="\*/"
    ]])
  end,
})
