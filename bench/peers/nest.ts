import 'reflect-metadata'
import { Controller, Get, Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm'
import {
  FilterOperator,
  paginate,
  Paginate,
  type PaginateConfig,
  type PaginateQuery
} from 'nestjs-paginate'
import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn, type Repository } from 'typeorm'

@Entity('artist')
class Artist {
  @PrimaryColumn({ name: 'artist_id' }) id!: number
  @Column() name!: string
}

@Entity('album')
class Album {
  @PrimaryColumn({ name: 'album_id' }) id!: number
  @Column() title!: string
  @ManyToOne(() => Artist) @JoinColumn({ name: 'artist_id' }) artist!: Artist
}

@Entity('track')
class Track {
  @PrimaryColumn({ name: 'track_id' }) id!: number
  @Column() name!: string
  @Column('varchar', { nullable: true }) composer!: string | null
  @Column() milliseconds!: number
  @Column('decimal', { name: 'unit_price' }) unitPrice!: string
  @Column('integer', { name: 'genre_id', nullable: true }) genreId!: number | null
  @ManyToOne(() => Album) @JoinColumn({ name: 'album_id' }) album!: Album | null
}

const FLAT: PaginateConfig<Track> = {
  sortableColumns: ['id', 'name'],
  filterableColumns: { genreId: [FilterOperator.EQ] }
}
const JOINED: PaginateConfig<Track> = { ...FLAT, relations: { album: { artist: true } } }

@Controller('tracks')
class TracksController {
  constructor(@InjectRepository(Track) private readonly tracks: Repository<Track>) {}

  @Get()
  flat(@Paginate() query: PaginateQuery) {
    return paginate(query, this.tracks, FLAT)
  }

  @Get('with-album')
  joined(@Paginate() query: PaginateQuery) {
    return paginate(query, this.tracks, JOINED)
  }
}

export default async function build({ url }: { url: string }) {
  @Module({
    imports: [
      TypeOrmModule.forRoot({
        type: 'postgres',
        url,
        poolSize: 10,
        entities: [Artist, Album, Track]
      }),
      TypeOrmModule.forFeature([Track])
    ],
    controllers: [TracksController]
  })
  class AppModule {}

  const app = await NestFactory.create(AppModule, new FastifyAdapter(), {
    logger: ['error', 'warn']
  })
  await app.init()
  return app.getHttpAdapter().getInstance()
}
