-- Whether a packed event outranks the stored one. Lua's own `>` would follow the server's locale.
local function supersedes(event, old)
  if not old then
    return true
  end
  for i = 1, 32 do
    if event:byte(i) ~= old:byte(i) then
      return event:byte(i) > old:byte(i)
    end
  end
  return false
end
