import { Runtime } from '@subsquid/substrate-runtime'
import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import { readAccount } from '../../input/accounts'
import { unwrapped } from '../../input/text'
import { UserInputError } from '../../openreader/errors'
import { type ClaimEncoding, claimEncodingOf } from '../../scale/claims'
import { toBytes, toHex } from '../../xcm/bytes'
import { nameOf } from '../../xcm/known-chains'
import type { Reader, RequestContext } from '../common/context'

@ObjectType({ description: 'The call that claims a trap, ready to be signed.' })
export class ClaimCall {
  @Field(() => String, { description: 'The id of the chain to send the call to.' })
  chain!: string

  @Field(() => String, { description: 'The account that must sign the call, in hex.' })
  signer!: string

  @Field(() => String, {
    description: '`claim_assets` as SCALE bytes. The call claims all assets that were trapped together.',
  })
  call!: string
}

interface TrapRow {
  chain: string
  claimed: boolean
  claimer: string | null
  signer: string | null
  assets: string | null
  runtime: string | null
}

/** The user will make the claim now, so it is encoded for the chain's latest runtime. */
const TRAP = `
  SELECT chain_id AS chain, claimed, claimer, claimer_account AS signer, claim_assets_encoded AS assets,
         (SELECT id FROM runtime WHERE starts_with(id, chain_id || '-') ORDER BY length(id) DESC, id DESC LIMIT 1) AS runtime
  FROM trap WHERE id = $1 OR event_id = $1 LIMIT 1`

/** Cache the encodings, because metadata is slow to decode and only a few of its bytes are needed. */
const encodings = new Map<string, ClaimEncoding | undefined>()

async function encodingOf(id: string, reader: Reader): Promise<ClaimEncoding | undefined> {
  if (encodings.has(id)) return encodings.get(id)
  const sql = 'SELECT spec_name AS name, metadata FROM runtime WHERE id = $1'
  const [stored] = await reader.rows<{ name: string; metadata: Buffer }>(sql, [id])
  if (stored && !encodings.has(id)) {
    const version = { specName: stored.name, specVersion: Number(id.split('-').at(-1)), implName: '', implVersion: 0 }
    encodings.set(id, claimEncodingOf(new Runtime(version, stored.metadata)))
  }
  return encodings.get(id)
}

@Resolver()
export class ClaimCallResolver {
  @Query(() => ClaimCall, {
    description: 'The call by which `claimerAccount` claims a trap. If no such call exists, the error says why.',
  })
  async claimCall(
    @Arg('trap', () => String, { description: "The trap's id." }) id: string,
    @Arg('beneficiary', () => String, { description: 'The account to be paid, as SS58 or hex.' }) beneficiary: string,
    @Ctx() { openreader }: RequestContext,
  ): Promise<ClaimCall> {
    const key = toBytes(readAccount(beneficiary, 'beneficiary'))
    const [trap] = await openreader.rows<TrapRow>(TRAP, [unwrapped(id, 'trap').toLowerCase()])
    if (!trap) throw new UserInputError("No trap has this id. Take it from a transfer's `traps { id }`.")
    const { chain, signer, assets } = trap
    if (trap.claimed) throw new UserInputError('This trap has been claimed already.')
    if (!signer) {
      throw new UserInputError(
        `No signed call can claim this trap: it is kept for ${trap.claimer ?? 'another origin'}.`,
      )
    }
    if (!assets || !trap.runtime) {
      throw new UserInputError('This trap was stored without its bytes. Ask the operator to read its block again.')
    }

    const encoding = await encodingOf(trap.runtime, openreader)
    if (!encoding?.assetVersions.includes(toBytes(assets)[0] ?? -1)) {
      throw new UserInputError(
        `The latest indexed runtime of ${nameOf(chain)} has no claim_assets that takes these assets.`,
      )
    }
    if (key.length !== encoding.accountBytes) {
      throw new UserInputError(
        `beneficiary has ${key.length} bytes, and accounts of ${nameOf(chain)} have ${encoding.accountBytes}.`,
      )
    }
    const parts = [encoding.callIndex, assets, encoding.beneficiaryPrefix].map(toBytes)
    return { chain, signer, call: toHex(Buffer.concat([...parts, key])) }
  }
}
