// A loop that prints or draws for ever would bury the page in messages, Stop button and all.

const FREE_MESSAGES = 200; // for each request; after these, the page gets time to keep up
const MILLISECONDS_BETWEEN_TEXTS = 250;
const MILLISECONDS_BETWEEN_OTHERS = 25;
const MOST_CHARACTERS = 200_000;
const CUT = "\n[The rest of this cell's text is not shown. If it does not end, press Stop (■).]\n";

/** Returns a function that sends whatever text is being held back. */
export function limitFloods() {
  const send = self.postMessage.bind(self);
  let [messages, characters, sent, held] = [0, 0, 0, null];
  addEventListener("message", () => (messages = characters = 0));

  const flush = () => {
    if (!held) return;
    send({ _kernelMessage: held });
    [sent, held] = [Date.now(), null];
  };
  const hold = (message) => {
    const { bundle } = message;
    const room = MOST_CHARACTERS - characters;
    if (room < 0) return;
    characters += bundle.text.length;
    if (characters > MOST_CHARACTERS) bundle.text = bundle.text.slice(0, room) + CUT;
    if (held?.bundle.name !== bundle.name) flush();
    if (held) held.bundle.text += bundle.text;
    else held = message;
  };
  self.postMessage = (data, ...rest) => {
    const message = data?._kernelMessage;
    const isText = message?.type === "stream";
    if (isText) hold(message);
    if (isText && messages >= FREE_MESSAGES && Date.now() - sent < MILLISECONDS_BETWEEN_TEXTS) {
      return;
    }
    flush();
    if (!isText) send(data, ...rest);
    if (!message?.type.startsWith("comm") && ++messages > FREE_MESSAGES && !isText) {
      for (const until = Date.now() + MILLISECONDS_BETWEEN_OTHERS; Date.now() < until;);
    }
  };
  return flush;
}
