import { distance } from 'fastest-levenshtein';

const LONGEST_COMPARED = 64;

function bare(word: string): string {
  return word
    .slice(0, LONGEST_COMPARED)
    .toLowerCase()
    .replace(/[\s_-]/g, '');
}

/** The known word that `word` is most likely a misspelling or a longer form of, if any is close. */
export function nearestWord(word: string, known: Iterable<string>): string | undefined {
  const given = bare(word);
  const allowedEdits = Math.ceil(given.length / 3);
  let nearest: string | undefined;
  let fewestEdits = Infinity;
  for (const candidate of known) {
    const wanted = bare(candidate);
    const edits = distance(given, wanted);
    const sharesStem =
      Math.min(given.length, wanted.length) >= 3 && (given.startsWith(wanted) || wanted.startsWith(given));
    const isClose = (edits <= allowedEdits && edits < given.length) || sharesStem;
    if (isClose && edits < fewestEdits) {
      nearest = candidate;
      fewestEdits = edits;
    }
  }
  return nearest;
}
