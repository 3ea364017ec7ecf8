// Requests to bench.py. They are relative, so the token in the page's address goes with each.

export class Refusal extends Error {
  constructor(message, status) {
    super(message.replace(/^\p{Ll}/u, (letter) => letter.toUpperCase()).replace(/\.?$/, "."));
    this.status = status;
  }
}

export async function ask(name, message = {}) {
  let response, answer;
  try {
    response = await fetch(`api/${name}`, { method: "POST", body: JSON.stringify(message) });
    answer = await response.json();
  } catch {
    throw new Refusal("The server does not answer. Trees that were shown as saved are safe; start `dep2tag annotate` again", 0);
  }
  if (!response.ok) throw new Refusal(answer.error, response.status);
  return answer;
}
