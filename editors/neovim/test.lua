-- Sees a race appear and clear in a headless Neovim. From the root of the project:
--   XTEN=target/debug/xten nvim --clean --headless -c 'luafile editors/neovim/test.lua'

---@param expected string the findings, each as `line:rule`
local function await(expected)
  local found
  local function matches()
    found = table.concat(
      vim.tbl_map(function(diagnostic)
        return (diagnostic.lnum + 1) .. ":" .. diagnostic.code
      end, vim.diagnostic.get(0)),
      " "
    )
    return found == expected
  end
  assert(vim.wait(120000, matches, 20), ("expected %q, found %q"):format(expected, found))
end

local function test()
  vim.g.xten_path = vim.fn.fnamemodify(vim.env.XTEN or "target/debug/xten", ":p")
  dofile("editors/neovim/xten.lua")
  local folder = vim.fn.tempname() .. "/café x10"
  vim.fn.mkdir(folder, "p")
  vim.fn.writefile({
    "public class Sum {",
    "    public static def main(args: Rail[String]) {",
    "        var total: Long = 0;",
    "        finish for (i in 1..4) /* 😀 */ async atomic total += j;",
    "    }",
    "}",
  }, folder .. "/Sum.x10")
  vim.cmd("edit " .. vim.fn.fnameescape(folder .. "/Sum.x10"))
  await("4:unknown-name")
  vim.cmd("4substitute/+= j/+= i/")
  await("")
  vim.cmd("4substitute/atomic //")
  await("4:data-race")
  vim.cmd("4substitute/async /async atomic /")
  await("")

  local indented = vim.fn.getline(1, "$")
  vim.cmd("setlocal expandtab shiftwidth=4 | %left | silent normal gg=G")
  assert(vim.deep_equal(vim.fn.getline(1, "$"), indented), "the indentation differs")
end

local passed, failure = pcall(test)
io.stdout:write(passed and "A race appeared and cleared in Neovim.\n" or (failure .. "\n"))
vim.cmd(passed and "qall!" or "cquit")
