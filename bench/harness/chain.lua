-- Like load.lua, for requests that use up their bearer token. Each prepared request is sent once;
-- the token in each answer makes the next request.

local folder = debug.getinfo(1, "S").source:match("^@(.*/)")
dofile(folder .. "load.lua")

local read_arguments, check = init, response
local before_token, after_token
local is_trial = true

function init(args)
  read_arguments(args)
  before_token, after_token = requests[1]:match("^(.-Bearer )[^\r]+(.*)$")
end

function request()
  -- wrk asks for one request that it only parses.
  if is_trial then
    is_trial = false
    return requests[1]
  end
  -- A wrong answer ends its chain. The run has failed by then, and only has to reach its end.
  return table.remove(requests) or before_token .. "lost" .. after_token
end

function response(status, headers, body)
  check(status, headers, body)
  local token = body:match('"token":"([^"]+)"')
  if token then
    table.insert(requests, before_token .. token .. after_token)
  end
end
