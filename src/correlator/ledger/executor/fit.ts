/** A measure of how well one walk fits an execution's events. Of several walks, the one that fits best is kept. */
export class Fit {
  private evidence = 0
  private misses = 0
  private doubts = 0

  /** Notes something that supports the walk. `weight` is one of `EVIDENCE`. */
  addEvidence(weight: number): void {
    this.evidence += weight
  }

  /** Notes an instruction that the walk takes to have run, although its event is missing. */
  addMiss(): void {
    this.misses++
  }

  /** Notes an event, a trap or an amount that the walk cannot account for. */
  addDoubt(count = 1): void {
    this.doubts += count
  }

  /** Rises while the instructions find their events, and falls while they do not. */
  get progress(): number {
    return this.evidence - this.flaws
  }

  get hasDoubts(): boolean {
    return this.doubts > 0
  }

  get isFlawless(): boolean {
    return this.flaws === 0
  }

  hasMoreEvidenceThan(other: Fit): boolean {
    return this.evidence > other.evidence
  }

  /** Fewer flaws decide first, and more evidence second. */
  isBetterThan(other: Fit): boolean {
    return this.flaws === other.flaws ? this.hasMoreEvidenceThan(other) : this.flaws < other.flaws
  }

  private get flaws(): number {
    return this.misses + this.doubts
  }
}
