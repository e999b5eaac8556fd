const MOST_LOST_SHARE = 0.02;
const MOST_LOST_CARDS = 20;

/** A loss this large is more likely a broken export or database than a day's work, so it waits for an administrator. */
export function isSuspiciousLoss(lost: number, cards: number): boolean {
  return lost > MOST_LOST_CARDS && lost > cards * MOST_LOST_SHARE;
}
