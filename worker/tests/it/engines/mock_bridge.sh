# A bridge with no engine behind it. A word in a request says how to misbehave.
# Usage: sh mock_bridge.sh PROTOCOL DIALECT
while read -r request; do
  case $request in
    *'"op":"hello"'*) echo "{\"protocol\":$1,\"engine\":\"Mock\",\"version\":\"1\",\"dialect\":\"$2\"}" ;;
    *'"op":"reset"'*) echo '{"rows":[]}' ;;
    *'["values"]'*) printf '%s\n' '{"rows":[[18446744073709551616,0.10000000000000001,true,"a\nb",null]]}' ;;
    *'["crash"]'*) echo 'assertion failed' >&2 && exit 70 ;;
    *stop*) kill -TERM $$ ;;
    *hang*) read -r _ ;;
    *chatter*) echo 'Welcome!' ;;
    *broken*) echo '{"error":{"kind":"internal","code":"E7","message":"no such register"}}' ;;
    *'RIGHT JOIN'*) echo '{"error":{"kind":"refused","message":"no right joins"}}' ;;
    *) echo "$request" | sed 's/.*"statements"://; s/\\"//g; s/"[^"]*"/x/g; s/[^x]//g' | fold -w 1 | sed 's/x/{"rows":[]}/' ;;
  esac
done
