import { defineSettings, setting } from 'fastify-laniakea/settings'
import { api } from '../api.js'

const Theme = { Light: 'light', Dark: 'dark', System: 'system' } as const

export const AccountSettings = defineSettings(
  'AccountSettings',
  {
    theme: setting.enum(Theme, { default: Theme.System }),
    page_size: setting.integer({ default: 25, fromString: true }),
    volume: setting.float({ default: 0.8 }),
    formats: setting.array({ of: ['mp3', 'aac', 'flac'], default: ['mp3'] }),
    newsletter: setting.boolean({ default: false }),
    nickname: setting.string({ default: null, nullable: true })
  },
  {
    api,
    paths: {
      v2: {
        theme: 'display.theme',
        page_size: 'display.page_size',
        volume: 'player.volume',
        formats: 'player.formats',
        newsletter: 'email.newsletter'
      }
    }
  }
)
