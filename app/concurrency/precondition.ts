/**
 * A caller's check of a record that it is about to change. The store runs it on the current record inside the
 * transaction, while no other writer can change that record. If it throws, nothing is written.
 */
export type Precondition<Current> = (current: Current) => void;
