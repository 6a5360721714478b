CREATE TABLE `account` (
  `account_id` int(11) NOT NULL AUTO_INCREMENT,
  `phone_number` varchar(32) NOT NULL,
  `phone_country` varchar(2) NOT NULL,
  `first_name` varchar(255) NOT NULL,
  `last_name` varchar(255) NOT NULL,
  `settings` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(`settings`)),
  PRIMARY KEY (`account_id`),
  UNIQUE KEY `phone_number` (`phone_number`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `account` VALUES
(1,'+15550100','US','Ada','B','{\"theme\":\"dark\",\"formats\":[\"flac\"]}');
CREATE TABLE `album` (
  `album_id` int(11) NOT NULL,
  `title` varchar(255) NOT NULL,
  `artist_id` int(11) NOT NULL,
  PRIMARY KEY (`album_id`),
  KEY `album_by_artist_id` (`artist_id`),
  KEY `album_by_title` (`title`,`album_id`),
  CONSTRAINT `album_artist` FOREIGN KEY (`artist_id`) REFERENCES `artist` (`artist_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `album` VALUES
(1,'Immense Heaven',1),
(2,'Redshift Sessions',2),
(3,'Тихий поток',3),
(4,'Unreleased',1);
CREATE TABLE `artist` (
  `artist_id` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`artist_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `artist` VALUES
(1,'The Local Group'),
(2,'Zoë & the Filaments'),
(3,'Великий Аттрактор');
CREATE TABLE `genre` (
  `genre_id` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`genre_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `genre` VALUES
(1,'Rock'),
(2,'Jazz'),
(3,'Ambient');
CREATE TABLE `invoice` (
  `invoice_id` int(11) NOT NULL,
  `customer_id` int(11) NOT NULL,
  `invoice_date` datetime(6) NOT NULL,
  `billing_city` varchar(255) DEFAULT NULL,
  `billing_state` varchar(255) DEFAULT NULL,
  `billing_country` varchar(255) NOT NULL,
  `total` decimal(10,2) NOT NULL,
  PRIMARY KEY (`invoice_id`),
  KEY `invoice_by_invoice_date` (`invoice_date`,`invoice_id`),
  KEY `invoice_by_billing_country` (`billing_country`),
  KEY `invoice_by_billing_state` (`billing_state`,`invoice_id`),
  KEY `invoice_by_total` (`total`,`invoice_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `invoice` VALUES
(1,1,'2026-01-05 09:30:00.000000','Hilo','HI','USA',1.98),
(2,2,'2026-01-05 17:45:12.000001','Lyon',NULL,'France',3.97),
(3,3,'2026-02-14 00:00:00.000000','Seoul',NULL,'Korea, Republic of',0.99),
(4,1,'2026-03-01 23:59:59.999999','Hilo','HI','USA',13.86);
CREATE TABLE `kysely_migration` (
  `name` varchar(255) NOT NULL,
  `timestamp` varchar(255) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `kysely_migration` VALUES
('001-tables','2026-12-23T06:44:36.887Z');
CREATE TABLE `kysely_migration_lock` (
  `id` varchar(255) NOT NULL,
  `is_locked` int(11) NOT NULL DEFAULT 0,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `kysely_migration_lock` VALUES
('migration_lock',0);
CREATE TABLE `playlist` (
  `playlist_id` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`playlist_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `playlist` VALUES
(1,'Morning'),
(2,'Night Drive');
CREATE TABLE `playlist_track` (
  `playlist_id` int(11) NOT NULL,
  `track_id` int(11) NOT NULL,
  PRIMARY KEY (`playlist_id`,`track_id`),
  KEY `playlist_track_by_track_id` (`track_id`),
  CONSTRAINT `playlist_track_playlist` FOREIGN KEY (`playlist_id`) REFERENCES `playlist` (`playlist_id`),
  CONSTRAINT `playlist_track_track` FOREIGN KEY (`track_id`) REFERENCES `track` (`track_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `playlist_track` VALUES
(1,1),
(1,5),
(1,7),
(2,1),
(2,2),
(2,6),
(2,8);
CREATE TABLE `product` (
  `product_id` int(11) NOT NULL AUTO_INCREMENT,
  `uuid` varchar(36) NOT NULL,
  `name` varchar(255) NOT NULL,
  `cents` int(11) NOT NULL,
  PRIMARY KEY (`product_id`),
  UNIQUE KEY `uuid` (`uuid`),
  KEY `product_by_name` (`name`,`product_id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `product` VALUES
(1,'a7d7cc48-4188-4248-bd9b-9b7966388c5d','Café',1999);
CREATE TABLE `track` (
  `track_id` int(11) NOT NULL,
  `name` varchar(255) NOT NULL,
  `album_id` int(11) DEFAULT NULL,
  `genre_id` int(11) DEFAULT NULL,
  `composer` varchar(255) DEFAULT NULL,
  `milliseconds` int(11) NOT NULL,
  `unit_price` decimal(10,2) NOT NULL,
  PRIMARY KEY (`track_id`),
  KEY `track_by_album_id` (`album_id`),
  KEY `track_by_genre_id` (`genre_id`,`name`,`track_id`),
  KEY `track_by_name` (`name`,`track_id`),
  KEY `track_by_composer` (`composer`,`track_id`),
  KEY `track_by_milliseconds` (`milliseconds`,`track_id`),
  KEY `track_by_unit_price` (`unit_price`,`track_id`),
  CONSTRAINT `track_album` FOREIGN KEY (`album_id`) REFERENCES `album` (`album_id`),
  CONSTRAINT `track_genre` FOREIGN KEY (`genre_id`) REFERENCES `genre` (`genre_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `track` VALUES
(1,'Love at Light Speed',1,1,'The Local Group',215000,0.99),
(2,'Dark Flow',1,1,'The Local Group',342500,0.99),
(3,'100% Void',1,1,NULL,187250,0.99),
(4,'Peculiar Velocity',1,1,'The Local Group',401000,1.99),
(5,'Café Virgo',2,2,'Zoë & the Filaments',264000,0.99),
(6,'Slow Love, Far Away',2,2,'Zoë & the Filaments',512300,1.99),
(7,'Parsec Waltz',2,2,NULL,187250,0.99),
(8,'Горизонт',3,3,'Великий Аттрактор',623000,1.49),
(9,'Эхо',3,3,NULL,98000,0.49),
(10,'Untitled Demo',NULL,NULL,NULL,61000,0.00);
