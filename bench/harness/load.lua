-- Sends prepared requests in turn and checks every answer.
-- Arguments: a file of NUL-terminated requests, how many to skip, the text every answer holds.

requests = {}
local position, marker = 0, nil
local threads = {}
wrong, first_wrong = 0, ""

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  local file = assert(io.open(args[1], "rb"))
  for request in file:read("*a"):gmatch("%Z+") do
    table.insert(requests, request)
  end
  file:close()
  position, marker = tonumber(args[2]), args[3]
end

function request()
  position = position % #requests + 1
  return requests[position]
end

function response(status, _, body)
  if status ~= 200 or not body:find(marker, 1, true) then
    wrong = wrong + 1
    if wrong == 1 then
      first_wrong = status .. " " .. body:sub(1, 300)
    end
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("wrong")
    io.stderr:write(thread:get("first_wrong"))
  end
  print(summary.requests, failed, summary.duration, latency.mean, latency:percentile(99))
end
