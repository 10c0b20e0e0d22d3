/** The command line itself is wrong. */
export class UsageError extends Error {}

export const HELP = `kannel: an SMS and WAP gateway in one executable

Usage: kannel COMMAND [OPTIONS] [FILE]

Commands:
  run          every role that FILE configures, in one process
  bearerbox    the store, the links to operators and the admin port
  smsbox       sendsms and the sms-services, connected to a bearerbox
  wapbox       the WAP gateway, connected to a bearerbox

FILE is the configuration, kannel.conf by default.

Tools, each with a --help of its own:
  send         gives a message to the running gateway
  status       shows its state, queues and links
  trace        shows what happened to a message, by id or number
  route        says which link would carry a message, and why not the others
  check        reports a configuration's errors and risks
  convert      writes a configuration as TOML
  schema       prints the SQL for the table of pending reports
  store        lists, counts and purges what is queued, or moves the store
  modem        probes a serial port, and prints a group for its modem
  fakemodem    offers a simulated modem on a pseudo-terminal
  fakesmsc     plays a phone on a fake link
  fakewap      plays WAP phones that fetch URLs through a gateway
  push         sends a WAP push through a Push Proxy Gateway
  wmlsc        compiles WMLScript to byte code
  wmlc         compiles a WML deck

Options:
  -v, --verbosity LEVEL      the lowest level shown on the terminal:
                             0 debug (default), 1 info, 2 warning, 3 error, 4 panic
  -D, --debug PLACES         the places to show debug lines from, such as "bb.sms.*"
  -F, --logfile FILE         also log to this file
  -V, --fileverbosity LEVEL  the lowest level in that file
  -S, --suspended            start suspended
  -I, --isolated             start isolated from operators
  -H, --tryhttp              go on if the sendsms port cannot be opened
  -d, --daemonize            go into the background once the gateway is up
  -P, --parachute            start the gateway again when it crashes
  -X, --panic-script FILE    with -P, run this after a crash
  -p, --pid-file FILE        keep the process id in this file
  -u, --user NAME            run as this user
  -g, --generate             list every group and key
  -h, --help                 show this text
      --version              show the version

Signals: HUP reopens the log files. TERM and INT drain the queues and exit; a second one hurries.`;
