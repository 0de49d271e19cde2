import net from 'node:net'
import { expect, onTestFinished, test, vi } from 'vitest'
import { freePortBesides } from './net'

test('a reserved port is passed over when the system offers it', async () => {
  const address = vi.spyOn(net.Server.prototype, 'address')
  onTestFinished(() => address.mockRestore())
  for (const port of [40_001, 40_001, 40_003]) address.mockReturnValueOnce({ port })
  expect(await freePortBesides(40_001)).toBe(40_003)
})
