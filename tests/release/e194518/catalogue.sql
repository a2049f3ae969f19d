PRAGMA page_size = 4096;
PRAGMA application_id = 1363690033;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE "diagrams" (
   "id" INTEGER PRIMARY KEY,
   "hash" TEXT NOT NULL,
   "notation" TEXT NOT NULL,
   "kind" TEXT NOT NULL,
   "order" INTEGER NOT NULL,
   "root_mixer" INTEGER,
   "mixers" TEXT NOT NULL,
   "leaves" TEXT NOT NULL,
   "label" TEXT,
   "label_A" INTEGER,
   "label_xi" INTEGER,
   "counting_factor" TEXT NOT NULL,
   "counting_factor_real" REAL NOT NULL,
   "bond_counts" TEXT
);
INSERT INTO "diagrams" VALUES(1,'2d711642b726b044','x','leaf',0,NULL,'','x',NULL,NULL,NULL,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(2,'2fe53ad5724755df','g3(x,x)','shape',1,3,'g3','x^2',NULL,NULL,NULL,'1',1.0,NULL);
INSERT INTO "diagrams" VALUES(3,'a45b40d5dd5d7f8d','g3(g3(x,x),x)','shape',2,3,'g3^2','x^3',NULL,NULL,NULL,'2',2.0,NULL);
INSERT INTO "diagrams" VALUES(4,'bbf3869a3a006c1f','g4(x,x,x)','shape',2,4,'g4','x^3',NULL,NULL,NULL,'1',1.0,NULL);
INSERT INTO "diagrams" VALUES(5,'17057013652043f0','xi','leaf',0,NULL,'','xi','xi',0,1,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(6,'5fda20a847daf1b9','xis','leaf',0,NULL,'','xis','xi^-1',0,-1,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(7,'559aead08264d579','A','leaf',0,NULL,'','A','A',1,0,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(8,'1d97c9fec35ad3ba','Ad','leaf',0,NULL,'','Ad','A^-1',-1,0,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(9,'6901b68ad4a74039','g3(xi,xi)','coloured',1,3,'g3','xi^2','xi^2',0,2,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(10,'04c2e97dc0dbfec3','g3(xi,xis)','coloured',1,3,'g3','xis xi','',0,0,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(11,'5191e8cc8cde33ec','g3(xis,xis)','coloured',1,3,'g3','xis^2','xi^-2',0,-2,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(12,'86b80d9a81849e79','g3(A,xi)','coloured',1,3,'g3','A xi','A xi',1,1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(13,'7a6a3d06679b83c8','g3(A,xis)','coloured',1,3,'g3','A xis','A xi^-1',1,-1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(14,'416f9168599189a9','g3(A,A)','coloured',1,3,'g3','A^2','A^2',2,0,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(15,'d644e7ee475e1d40','g3(Ad,xi)','coloured',1,3,'g3','Ad xi','A^-1 xi',-1,1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(16,'d825e06eba2b60bc','g3(Ad,xis)','coloured',1,3,'g3','Ad xis','A^-1 xi^-1',-1,-1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(17,'aff4e26a9d09ad7d','g3(A,Ad)','coloured',1,3,'g3','Ad A','',0,0,'2',2.0,'[2, 1]');
INSERT INTO "diagrams" VALUES(18,'48fa22d495689d83','g3(Ad,Ad)','coloured',1,3,'g3','Ad^2','A^-2',-2,0,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(19,'7940e2f3b53451ae','g3(g3(xi,xi),xi)','coloured',2,3,'g3^2','xi^3','xi^3',0,3,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(20,'7b35c503c1231c52','g4(xi,xi,xi)','coloured',2,4,'g4','xi^3','xi^3',0,3,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(21,'7970d75b2b4b5f07','g3(g3(xi,xi),xis)','coloured',2,3,'g3^2','xis xi^2','xi',0,1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(22,'bc03fbf49ff856d1','g3(g3(xi,xis),xi)','coloured',2,3,'g3^2','xis xi^2','xi',0,1,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(23,'69bb85eab90f78c9','g4(xi,xi,xis)','coloured',2,4,'g4','xis xi^2','xi',0,1,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(24,'58d80c5b2cdd6bc1','g3(g3(xi,xis),xis)','coloured',2,3,'g3^2','xis^2 xi','xi^-1',0,-1,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(25,'a220c812f0d6aef2','g3(g3(xis,xis),xi)','coloured',2,3,'g3^2','xis^2 xi','xi^-1',0,-1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(26,'68b70afd46f76c32','g4(xi,xis,xis)','coloured',2,4,'g4','xis^2 xi','xi^-1',0,-1,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(27,'cfff809d7892aaf1','g3(g3(xis,xis),xis)','coloured',2,3,'g3^2','xis^3','xi^-3',0,-3,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(28,'4ad97cbf672a37e4','g4(xis,xis,xis)','coloured',2,4,'g4','xis^3','xi^-3',0,-3,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(29,'57abd0fee04ce295','g3(A,g3(xi,xi))','coloured',2,3,'g3^2','A xi^2','A xi^2',1,2,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(30,'2ba193b773cdb862','g3(g3(A,xi),xi)','coloured',2,3,'g3^2','A xi^2','A xi^2',1,2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(31,'f01ce07dd05f9d0d','g4(A,xi,xi)','coloured',2,4,'g4','A xi^2','A xi^2',1,2,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(32,'158b5368a37a824c','g3(A,g3(xi,xis))','coloured',2,3,'g3^2','A xis xi','A',1,0,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(33,'fea3e832fe303dd8','g3(g3(A,xi),xis)','coloured',2,3,'g3^2','A xis xi','A',1,0,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(34,'0c74e5d73ab35e1b','g3(g3(A,xis),xi)','coloured',2,3,'g3^2','A xis xi','A',1,0,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(35,'4907f164670a8514','g4(A,xi,xis)','coloured',2,4,'g4','A xis xi','A',1,0,'6',6.0,'[6]');
INSERT INTO "diagrams" VALUES(36,'587b5a868ca274ab','g3(A,g3(xis,xis))','coloured',2,3,'g3^2','A xis^2','A xi^-2',1,-2,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(37,'b6ad8ccdd9b9fd26','g3(g3(A,xis),xis)','coloured',2,3,'g3^2','A xis^2','A xi^-2',1,-2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(38,'442a65e31f7aefe8','g4(A,xis,xis)','coloured',2,4,'g4','A xis^2','A xi^-2',1,-2,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(39,'c7098c5b4f1d861a','g3(A,g3(A,xi))','coloured',2,3,'g3^2','A^2 xi','A^2 xi',2,1,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(40,'efb6384f226e8359','g3(g3(A,A),xi)','coloured',2,3,'g3^2','A^2 xi','A^2 xi',2,1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(41,'22c8028385fa39af','g4(A,A,xi)','coloured',2,4,'g4','A^2 xi','A^2 xi',2,1,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(42,'56204e2a4f819716','g3(A,g3(A,xis))','coloured',2,3,'g3^2','A^2 xis','A^2 xi^-1',2,-1,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(43,'194e98766123ee7c','g3(g3(A,A),xis)','coloured',2,3,'g3^2','A^2 xis','A^2 xi^-1',2,-1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(44,'8014e3eeb8241ba2','g4(A,A,xis)','coloured',2,4,'g4','A^2 xis','A^2 xi^-1',2,-1,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(45,'bd61a49f958f5323','g3(A,g3(A,A))','coloured',2,3,'g3^2','A^3','A^3',3,0,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(46,'e1f34084438dbbdd','g4(A,A,A)','coloured',2,4,'g4','A^3','A^3',3,0,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(47,'32003277934190d4','g3(Ad,g3(xi,xi))','coloured',2,3,'g3^2','Ad xi^2','A^-1 xi^2',-1,2,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(48,'3ae3366f314a6ebc','g3(g3(Ad,xi),xi)','coloured',2,3,'g3^2','Ad xi^2','A^-1 xi^2',-1,2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(49,'527f687283cb9ca5','g4(Ad,xi,xi)','coloured',2,4,'g4','Ad xi^2','A^-1 xi^2',-1,2,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(50,'be926d273d4042d9','g3(Ad,g3(xi,xis))','coloured',2,3,'g3^2','Ad xis xi','A^-1',-1,0,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(51,'6ce2785eacff6cf6','g3(g3(Ad,xi),xis)','coloured',2,3,'g3^2','Ad xis xi','A^-1',-1,0,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(52,'883c2cf3e2f2ebd9','g3(g3(Ad,xis),xi)','coloured',2,3,'g3^2','Ad xis xi','A^-1',-1,0,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(53,'5cbe37d4f99428a9','g4(Ad,xi,xis)','coloured',2,4,'g4','Ad xis xi','A^-1',-1,0,'6',6.0,'[6]');
INSERT INTO "diagrams" VALUES(54,'ed0f353cbfe9b42e','g3(Ad,g3(xis,xis))','coloured',2,3,'g3^2','Ad xis^2','A^-1 xi^-2',-1,-2,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(55,'f3dd93ae0f4f5aa1','g3(g3(Ad,xis),xis)','coloured',2,3,'g3^2','Ad xis^2','A^-1 xi^-2',-1,-2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(56,'2b2113d9899bbc47','g4(Ad,xis,xis)','coloured',2,4,'g4','Ad xis^2','A^-1 xi^-2',-1,-2,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(57,'2cb60888a11a2c16','g3(Ad,g3(A,xi))','coloured',2,3,'g3^2','Ad A xi','xi',0,1,'4',4.0,'[4, 2]');
INSERT INTO "diagrams" VALUES(58,'036cf1c07a4aac28','g3(A,g3(Ad,xi))','coloured',2,3,'g3^2','Ad A xi','xi',0,1,'4',4.0,'[4, 2]');
INSERT INTO "diagrams" VALUES(59,'321d31873c3382fe','g3(g3(A,Ad),xi)','coloured',2,3,'g3^2','Ad A xi','xi',0,1,'4',4.0,'[4, 2]');
INSERT INTO "diagrams" VALUES(60,'b8f39e3f989ef072','g4(A,Ad,xi)','coloured',2,4,'g4','Ad A xi','xi',0,1,'6',6.0,'[6, 3]');
INSERT INTO "diagrams" VALUES(61,'2a31e47bb43b4588','g3(Ad,g3(A,xis))','coloured',2,3,'g3^2','Ad A xis','xi^-1',0,-1,'4',4.0,'[4, 2]');
INSERT INTO "diagrams" VALUES(62,'7f6f59a5acfeb5c6','g3(A,g3(Ad,xis))','coloured',2,3,'g3^2','Ad A xis','xi^-1',0,-1,'4',4.0,'[4, 2]');
INSERT INTO "diagrams" VALUES(63,'25abe9612ac331f8','g3(g3(A,Ad),xis)','coloured',2,3,'g3^2','Ad A xis','xi^-1',0,-1,'4',4.0,'[4, 2]');
INSERT INTO "diagrams" VALUES(64,'b51e13b83fcdd7cf','g4(A,Ad,xis)','coloured',2,4,'g4','Ad A xis','xi^-1',0,-1,'6',6.0,'[6, 3]');
INSERT INTO "diagrams" VALUES(65,'b8f325366686dbc9','g3(Ad,g3(A,A))','coloured',2,3,'g3^2','Ad A^2','A',1,0,'2',2.0,'[2, 2]');
INSERT INTO "diagrams" VALUES(66,'00211518dc962fde','g3(A,g3(A,Ad))','coloured',2,3,'g3^2','Ad A^2','A',1,0,'4',4.0,'[4, 4]');
INSERT INTO "diagrams" VALUES(67,'e614cd456fc5926d','g4(A,A,Ad)','coloured',2,4,'g4','Ad A^2','A',1,0,'3',3.0,'[3, 3]');
INSERT INTO "diagrams" VALUES(68,'d2c75c09989c0565','g3(Ad,g3(Ad,xi))','coloured',2,3,'g3^2','Ad^2 xi','A^-2 xi',-2,1,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(69,'cfbb0c4822575a19','g3(g3(Ad,Ad),xi)','coloured',2,3,'g3^2','Ad^2 xi','A^-2 xi',-2,1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(70,'26674472c835771f','g4(Ad,Ad,xi)','coloured',2,4,'g4','Ad^2 xi','A^-2 xi',-2,1,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(71,'05bbc19bfce4f88d','g3(Ad,g3(Ad,xis))','coloured',2,3,'g3^2','Ad^2 xis','A^-2 xi^-1',-2,-1,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(72,'e799eb0774b5912e','g3(g3(Ad,Ad),xis)','coloured',2,3,'g3^2','Ad^2 xis','A^-2 xi^-1',-2,-1,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(73,'7fdf4bda0ef7de09','g4(Ad,Ad,xis)','coloured',2,4,'g4','Ad^2 xis','A^-2 xi^-1',-2,-1,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(74,'2484a02ea7fdfa3d','g3(Ad,g3(A,Ad))','coloured',2,3,'g3^2','Ad^2 A','A^-1',-1,0,'4',4.0,'[4, 4]');
INSERT INTO "diagrams" VALUES(75,'9a71837465f88e8f','g3(A,g3(Ad,Ad))','coloured',2,3,'g3^2','Ad^2 A','A^-1',-1,0,'2',2.0,'[2, 2]');
INSERT INTO "diagrams" VALUES(76,'b8fe3f5e97f1e029','g4(A,Ad,Ad)','coloured',2,4,'g4','Ad^2 A','A^-1',-1,0,'3',3.0,'[3, 3]');
INSERT INTO "diagrams" VALUES(77,'b309e0bb3bc51ecb','g3(Ad,g3(Ad,Ad))','coloured',2,3,'g3^2','Ad^3','A^-3',-3,0,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(78,'0e274a6eb5e7a171','g4(Ad,Ad,Ad)','coloured',2,4,'g4','Ad^3','A^-3',-3,0,'1',1.0,'[1]');
INSERT INTO "diagrams" VALUES(79,'a80ba215492dcc8a','g3(g3(x,x),g3(x,x))','shape',3,3,'g3^3','x^4',NULL,NULL,NULL,'1',1.0,NULL);
INSERT INTO "diagrams" VALUES(80,'94c53f378851d1b8','g3(g3(g3(x,x),x),x)','shape',3,3,'g3^3','x^4',NULL,NULL,NULL,'4',4.0,NULL);
INSERT INTO "diagrams" VALUES(81,'0a4bc13c5b9b94df','g3(g4(x,x,x),x)','shape',3,3,'g3 g4','x^4',NULL,NULL,NULL,'2',2.0,NULL);
INSERT INTO "diagrams" VALUES(82,'c64841a322edfb2d','g4(g3(x,x),x,x)','shape',3,4,'g3 g4','x^4',NULL,NULL,NULL,'3',3.0,NULL);
INSERT INTO "diagrams" VALUES(83,'eb6cc9b3402f9680','g5(x,x,x,x)','shape',3,5,'g5','x^4',NULL,NULL,NULL,'1',1.0,NULL);
INSERT INTO "diagrams" VALUES(84,'50c5901a688807be','g3(g3(Ad,Ad),g3(xi,xi))','coloured',3,3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2,'2',2.0,'[2]');
INSERT INTO "diagrams" VALUES(85,'2681771320178457','g3(g3(Ad,xi),g3(Ad,xi))','coloured',3,3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(86,'58e954cdfdad262c','g3(Ad,g3(Ad,g3(xi,xi)))','coloured',3,3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(87,'0b1b9e9f28ec94fa','g3(Ad,g3(g3(Ad,xi),xi))','coloured',3,3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2,'8',8.0,'[8]');
INSERT INTO "diagrams" VALUES(88,'45daf6d05a92636b','g3(g3(Ad,g3(Ad,xi)),xi)','coloured',3,3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2,'8',8.0,'[8]');
INSERT INTO "diagrams" VALUES(89,'c631a5491be2437b','g3(g3(g3(Ad,Ad),xi),xi)','coloured',3,3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2,'4',4.0,'[4]');
INSERT INTO "diagrams" VALUES(90,'b1dfb0bba8c3c976','g3(Ad,g4(Ad,xi,xi))','coloured',3,3,'g3 g4','Ad^2 xi^2','A^-2 xi^2',-2,2,'6',6.0,'[6]');
INSERT INTO "diagrams" VALUES(91,'7b7412a10f444433','g3(g4(Ad,Ad,xi),xi)','coloured',3,3,'g3 g4','Ad^2 xi^2','A^-2 xi^2',-2,2,'6',6.0,'[6]');
INSERT INTO "diagrams" VALUES(92,'a206ba486eb43b68','g4(Ad,Ad,g3(xi,xi))','coloured',3,4,'g3 g4','Ad^2 xi^2','A^-2 xi^2',-2,2,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(93,'1d7ed6ee38bd205a','g4(Ad,g3(Ad,xi),xi)','coloured',3,4,'g3 g4','Ad^2 xi^2','A^-2 xi^2',-2,2,'12',12.0,'[12]');
INSERT INTO "diagrams" VALUES(94,'27f2fcd3beb69a69','g4(g3(Ad,Ad),xi,xi)','coloured',3,4,'g3 g4','Ad^2 xi^2','A^-2 xi^2',-2,2,'3',3.0,'[3]');
INSERT INTO "diagrams" VALUES(95,'416ada15646aa345','g5(Ad,Ad,xi,xi)','coloured',3,5,'g5','Ad^2 xi^2','A^-2 xi^2',-2,2,'6',6.0,'[6]');
INSERT INTO "diagrams" VALUES(96,'6717876289a8e0c6','g4(g4(x,x,x),x,x)','shape',4,4,'g4^2','x^5',NULL,NULL,NULL,'3',3.0,NULL);
INSERT INTO "diagrams" VALUES(97,'f6dce5bd332536c4','g6(x,x,x,x,x)','shape',4,6,'g6','x^5',NULL,NULL,NULL,'1',1.0,NULL);
CREATE TABLE families (
    first_id INTEGER PRIMARY KEY,
    size INTEGER NOT NULL,
    kind TEXT NOT NULL,
    "order" INTEGER NOT NULL,
    mixers TEXT NOT NULL,
    leaves TEXT NOT NULL,
    label TEXT,
    label_A INTEGER,
    label_xi INTEGER,
    UNIQUE (leaves, mixers)
);
INSERT INTO "families" VALUES(1,1,'leaf',0,'','x',NULL,NULL,NULL);
INSERT INTO "families" VALUES(2,1,'shape',1,'g3','x^2',NULL,NULL,NULL);
INSERT INTO "families" VALUES(3,1,'shape',2,'g3^2','x^3',NULL,NULL,NULL);
INSERT INTO "families" VALUES(4,1,'shape',2,'g4','x^3',NULL,NULL,NULL);
INSERT INTO "families" VALUES(5,1,'leaf',0,'','xi','xi',0,1);
INSERT INTO "families" VALUES(6,1,'leaf',0,'','xis','xi^-1',0,-1);
INSERT INTO "families" VALUES(7,1,'leaf',0,'','A','A',1,0);
INSERT INTO "families" VALUES(8,1,'leaf',0,'','Ad','A^-1',-1,0);
INSERT INTO "families" VALUES(9,1,'coloured',1,'g3','xi^2','xi^2',0,2);
INSERT INTO "families" VALUES(10,1,'coloured',1,'g3','xis xi','',0,0);
INSERT INTO "families" VALUES(11,1,'coloured',1,'g3','xis^2','xi^-2',0,-2);
INSERT INTO "families" VALUES(12,1,'coloured',1,'g3','A xi','A xi',1,1);
INSERT INTO "families" VALUES(13,1,'coloured',1,'g3','A xis','A xi^-1',1,-1);
INSERT INTO "families" VALUES(14,1,'coloured',1,'g3','A^2','A^2',2,0);
INSERT INTO "families" VALUES(15,1,'coloured',1,'g3','Ad xi','A^-1 xi',-1,1);
INSERT INTO "families" VALUES(16,1,'coloured',1,'g3','Ad xis','A^-1 xi^-1',-1,-1);
INSERT INTO "families" VALUES(17,1,'coloured',1,'g3','Ad A','',0,0);
INSERT INTO "families" VALUES(18,1,'coloured',1,'g3','Ad^2','A^-2',-2,0);
INSERT INTO "families" VALUES(19,1,'coloured',2,'g3^2','xi^3','xi^3',0,3);
INSERT INTO "families" VALUES(20,1,'coloured',2,'g4','xi^3','xi^3',0,3);
INSERT INTO "families" VALUES(21,2,'coloured',2,'g3^2','xis xi^2','xi',0,1);
INSERT INTO "families" VALUES(23,1,'coloured',2,'g4','xis xi^2','xi',0,1);
INSERT INTO "families" VALUES(24,2,'coloured',2,'g3^2','xis^2 xi','xi^-1',0,-1);
INSERT INTO "families" VALUES(26,1,'coloured',2,'g4','xis^2 xi','xi^-1',0,-1);
INSERT INTO "families" VALUES(27,1,'coloured',2,'g3^2','xis^3','xi^-3',0,-3);
INSERT INTO "families" VALUES(28,1,'coloured',2,'g4','xis^3','xi^-3',0,-3);
INSERT INTO "families" VALUES(29,2,'coloured',2,'g3^2','A xi^2','A xi^2',1,2);
INSERT INTO "families" VALUES(31,1,'coloured',2,'g4','A xi^2','A xi^2',1,2);
INSERT INTO "families" VALUES(32,3,'coloured',2,'g3^2','A xis xi','A',1,0);
INSERT INTO "families" VALUES(35,1,'coloured',2,'g4','A xis xi','A',1,0);
INSERT INTO "families" VALUES(36,2,'coloured',2,'g3^2','A xis^2','A xi^-2',1,-2);
INSERT INTO "families" VALUES(38,1,'coloured',2,'g4','A xis^2','A xi^-2',1,-2);
INSERT INTO "families" VALUES(39,2,'coloured',2,'g3^2','A^2 xi','A^2 xi',2,1);
INSERT INTO "families" VALUES(41,1,'coloured',2,'g4','A^2 xi','A^2 xi',2,1);
INSERT INTO "families" VALUES(42,2,'coloured',2,'g3^2','A^2 xis','A^2 xi^-1',2,-1);
INSERT INTO "families" VALUES(44,1,'coloured',2,'g4','A^2 xis','A^2 xi^-1',2,-1);
INSERT INTO "families" VALUES(45,1,'coloured',2,'g3^2','A^3','A^3',3,0);
INSERT INTO "families" VALUES(46,1,'coloured',2,'g4','A^3','A^3',3,0);
INSERT INTO "families" VALUES(47,2,'coloured',2,'g3^2','Ad xi^2','A^-1 xi^2',-1,2);
INSERT INTO "families" VALUES(49,1,'coloured',2,'g4','Ad xi^2','A^-1 xi^2',-1,2);
INSERT INTO "families" VALUES(50,3,'coloured',2,'g3^2','Ad xis xi','A^-1',-1,0);
INSERT INTO "families" VALUES(53,1,'coloured',2,'g4','Ad xis xi','A^-1',-1,0);
INSERT INTO "families" VALUES(54,2,'coloured',2,'g3^2','Ad xis^2','A^-1 xi^-2',-1,-2);
INSERT INTO "families" VALUES(56,1,'coloured',2,'g4','Ad xis^2','A^-1 xi^-2',-1,-2);
INSERT INTO "families" VALUES(57,3,'coloured',2,'g3^2','Ad A xi','xi',0,1);
INSERT INTO "families" VALUES(60,1,'coloured',2,'g4','Ad A xi','xi',0,1);
INSERT INTO "families" VALUES(61,3,'coloured',2,'g3^2','Ad A xis','xi^-1',0,-1);
INSERT INTO "families" VALUES(64,1,'coloured',2,'g4','Ad A xis','xi^-1',0,-1);
INSERT INTO "families" VALUES(65,2,'coloured',2,'g3^2','Ad A^2','A',1,0);
INSERT INTO "families" VALUES(67,1,'coloured',2,'g4','Ad A^2','A',1,0);
INSERT INTO "families" VALUES(68,2,'coloured',2,'g3^2','Ad^2 xi','A^-2 xi',-2,1);
INSERT INTO "families" VALUES(70,1,'coloured',2,'g4','Ad^2 xi','A^-2 xi',-2,1);
INSERT INTO "families" VALUES(71,2,'coloured',2,'g3^2','Ad^2 xis','A^-2 xi^-1',-2,-1);
INSERT INTO "families" VALUES(73,1,'coloured',2,'g4','Ad^2 xis','A^-2 xi^-1',-2,-1);
INSERT INTO "families" VALUES(74,2,'coloured',2,'g3^2','Ad^2 A','A^-1',-1,0);
INSERT INTO "families" VALUES(76,1,'coloured',2,'g4','Ad^2 A','A^-1',-1,0);
INSERT INTO "families" VALUES(77,1,'coloured',2,'g3^2','Ad^3','A^-3',-3,0);
INSERT INTO "families" VALUES(78,1,'coloured',2,'g4','Ad^3','A^-3',-3,0);
INSERT INTO "families" VALUES(79,2,'shape',3,'g3^3','x^4',NULL,NULL,NULL);
INSERT INTO "families" VALUES(81,2,'shape',3,'g3 g4','x^4',NULL,NULL,NULL);
INSERT INTO "families" VALUES(83,1,'shape',3,'g5','x^4',NULL,NULL,NULL);
INSERT INTO "families" VALUES(84,6,'coloured',3,'g3^3','Ad^2 xi^2','A^-2 xi^2',-2,2);
INSERT INTO "families" VALUES(90,5,'coloured',3,'g3 g4','Ad^2 xi^2','A^-2 xi^2',-2,2);
INSERT INTO "families" VALUES(95,1,'coloured',3,'g5','Ad^2 xi^2','A^-2 xi^2',-2,2);
INSERT INTO "families" VALUES(96,1,'shape',4,'g4^2','x^5',NULL,NULL,NULL);
INSERT INTO "families" VALUES(97,1,'shape',4,'g6','x^5',NULL,NULL,NULL);
CREATE TABLE inputs (
    parent INTEGER NOT NULL REFERENCES diagrams(id),
    child INTEGER NOT NULL REFERENCES diagrams(id),
    times INTEGER NOT NULL,
    PRIMARY KEY (parent, child)
) WITHOUT ROWID;
INSERT INTO "inputs" VALUES(2,1,2);
INSERT INTO "inputs" VALUES(3,1,1);
INSERT INTO "inputs" VALUES(3,2,1);
INSERT INTO "inputs" VALUES(4,1,3);
INSERT INTO "inputs" VALUES(9,5,2);
INSERT INTO "inputs" VALUES(10,5,1);
INSERT INTO "inputs" VALUES(10,6,1);
INSERT INTO "inputs" VALUES(11,6,2);
INSERT INTO "inputs" VALUES(12,5,1);
INSERT INTO "inputs" VALUES(12,7,1);
INSERT INTO "inputs" VALUES(13,6,1);
INSERT INTO "inputs" VALUES(13,7,1);
INSERT INTO "inputs" VALUES(14,7,2);
INSERT INTO "inputs" VALUES(15,5,1);
INSERT INTO "inputs" VALUES(15,8,1);
INSERT INTO "inputs" VALUES(16,6,1);
INSERT INTO "inputs" VALUES(16,8,1);
INSERT INTO "inputs" VALUES(17,7,1);
INSERT INTO "inputs" VALUES(17,8,1);
INSERT INTO "inputs" VALUES(18,8,2);
INSERT INTO "inputs" VALUES(19,5,1);
INSERT INTO "inputs" VALUES(19,9,1);
INSERT INTO "inputs" VALUES(20,5,3);
INSERT INTO "inputs" VALUES(21,6,1);
INSERT INTO "inputs" VALUES(21,9,1);
INSERT INTO "inputs" VALUES(22,5,1);
INSERT INTO "inputs" VALUES(22,10,1);
INSERT INTO "inputs" VALUES(23,5,2);
INSERT INTO "inputs" VALUES(23,6,1);
INSERT INTO "inputs" VALUES(24,6,1);
INSERT INTO "inputs" VALUES(24,10,1);
INSERT INTO "inputs" VALUES(25,5,1);
INSERT INTO "inputs" VALUES(25,11,1);
INSERT INTO "inputs" VALUES(26,5,1);
INSERT INTO "inputs" VALUES(26,6,2);
INSERT INTO "inputs" VALUES(27,6,1);
INSERT INTO "inputs" VALUES(27,11,1);
INSERT INTO "inputs" VALUES(28,6,3);
INSERT INTO "inputs" VALUES(29,7,1);
INSERT INTO "inputs" VALUES(29,9,1);
INSERT INTO "inputs" VALUES(30,5,1);
INSERT INTO "inputs" VALUES(30,12,1);
INSERT INTO "inputs" VALUES(31,5,2);
INSERT INTO "inputs" VALUES(31,7,1);
INSERT INTO "inputs" VALUES(32,7,1);
INSERT INTO "inputs" VALUES(32,10,1);
INSERT INTO "inputs" VALUES(33,6,1);
INSERT INTO "inputs" VALUES(33,12,1);
INSERT INTO "inputs" VALUES(34,5,1);
INSERT INTO "inputs" VALUES(34,13,1);
INSERT INTO "inputs" VALUES(35,5,1);
INSERT INTO "inputs" VALUES(35,6,1);
INSERT INTO "inputs" VALUES(35,7,1);
INSERT INTO "inputs" VALUES(36,7,1);
INSERT INTO "inputs" VALUES(36,11,1);
INSERT INTO "inputs" VALUES(37,6,1);
INSERT INTO "inputs" VALUES(37,13,1);
INSERT INTO "inputs" VALUES(38,6,2);
INSERT INTO "inputs" VALUES(38,7,1);
INSERT INTO "inputs" VALUES(39,7,1);
INSERT INTO "inputs" VALUES(39,12,1);
INSERT INTO "inputs" VALUES(40,5,1);
INSERT INTO "inputs" VALUES(40,14,1);
INSERT INTO "inputs" VALUES(41,5,1);
INSERT INTO "inputs" VALUES(41,7,2);
INSERT INTO "inputs" VALUES(42,7,1);
INSERT INTO "inputs" VALUES(42,13,1);
INSERT INTO "inputs" VALUES(43,6,1);
INSERT INTO "inputs" VALUES(43,14,1);
INSERT INTO "inputs" VALUES(44,6,1);
INSERT INTO "inputs" VALUES(44,7,2);
INSERT INTO "inputs" VALUES(45,7,1);
INSERT INTO "inputs" VALUES(45,14,1);
INSERT INTO "inputs" VALUES(46,7,3);
INSERT INTO "inputs" VALUES(47,8,1);
INSERT INTO "inputs" VALUES(47,9,1);
INSERT INTO "inputs" VALUES(48,5,1);
INSERT INTO "inputs" VALUES(48,15,1);
INSERT INTO "inputs" VALUES(49,5,2);
INSERT INTO "inputs" VALUES(49,8,1);
INSERT INTO "inputs" VALUES(50,8,1);
INSERT INTO "inputs" VALUES(50,10,1);
INSERT INTO "inputs" VALUES(51,6,1);
INSERT INTO "inputs" VALUES(51,15,1);
INSERT INTO "inputs" VALUES(52,5,1);
INSERT INTO "inputs" VALUES(52,16,1);
INSERT INTO "inputs" VALUES(53,5,1);
INSERT INTO "inputs" VALUES(53,6,1);
INSERT INTO "inputs" VALUES(53,8,1);
INSERT INTO "inputs" VALUES(54,8,1);
INSERT INTO "inputs" VALUES(54,11,1);
INSERT INTO "inputs" VALUES(55,6,1);
INSERT INTO "inputs" VALUES(55,16,1);
INSERT INTO "inputs" VALUES(56,6,2);
INSERT INTO "inputs" VALUES(56,8,1);
INSERT INTO "inputs" VALUES(57,8,1);
INSERT INTO "inputs" VALUES(57,12,1);
INSERT INTO "inputs" VALUES(58,7,1);
INSERT INTO "inputs" VALUES(58,15,1);
INSERT INTO "inputs" VALUES(59,5,1);
INSERT INTO "inputs" VALUES(59,17,1);
INSERT INTO "inputs" VALUES(60,5,1);
INSERT INTO "inputs" VALUES(60,7,1);
INSERT INTO "inputs" VALUES(60,8,1);
INSERT INTO "inputs" VALUES(61,8,1);
INSERT INTO "inputs" VALUES(61,13,1);
INSERT INTO "inputs" VALUES(62,7,1);
INSERT INTO "inputs" VALUES(62,16,1);
INSERT INTO "inputs" VALUES(63,6,1);
INSERT INTO "inputs" VALUES(63,17,1);
INSERT INTO "inputs" VALUES(64,6,1);
INSERT INTO "inputs" VALUES(64,7,1);
INSERT INTO "inputs" VALUES(64,8,1);
INSERT INTO "inputs" VALUES(65,8,1);
INSERT INTO "inputs" VALUES(65,14,1);
INSERT INTO "inputs" VALUES(66,7,1);
INSERT INTO "inputs" VALUES(66,17,1);
INSERT INTO "inputs" VALUES(67,7,2);
INSERT INTO "inputs" VALUES(67,8,1);
INSERT INTO "inputs" VALUES(68,8,1);
INSERT INTO "inputs" VALUES(68,15,1);
INSERT INTO "inputs" VALUES(69,5,1);
INSERT INTO "inputs" VALUES(69,18,1);
INSERT INTO "inputs" VALUES(70,5,1);
INSERT INTO "inputs" VALUES(70,8,2);
INSERT INTO "inputs" VALUES(71,8,1);
INSERT INTO "inputs" VALUES(71,16,1);
INSERT INTO "inputs" VALUES(72,6,1);
INSERT INTO "inputs" VALUES(72,18,1);
INSERT INTO "inputs" VALUES(73,6,1);
INSERT INTO "inputs" VALUES(73,8,2);
INSERT INTO "inputs" VALUES(74,8,1);
INSERT INTO "inputs" VALUES(74,17,1);
INSERT INTO "inputs" VALUES(75,7,1);
INSERT INTO "inputs" VALUES(75,18,1);
INSERT INTO "inputs" VALUES(76,7,1);
INSERT INTO "inputs" VALUES(76,8,2);
INSERT INTO "inputs" VALUES(77,8,1);
INSERT INTO "inputs" VALUES(77,18,1);
INSERT INTO "inputs" VALUES(78,8,3);
INSERT INTO "inputs" VALUES(79,2,2);
INSERT INTO "inputs" VALUES(80,1,1);
INSERT INTO "inputs" VALUES(80,3,1);
INSERT INTO "inputs" VALUES(81,1,1);
INSERT INTO "inputs" VALUES(81,4,1);
INSERT INTO "inputs" VALUES(82,1,2);
INSERT INTO "inputs" VALUES(82,2,1);
INSERT INTO "inputs" VALUES(83,1,4);
INSERT INTO "inputs" VALUES(84,9,1);
INSERT INTO "inputs" VALUES(84,18,1);
INSERT INTO "inputs" VALUES(85,15,2);
INSERT INTO "inputs" VALUES(86,8,1);
INSERT INTO "inputs" VALUES(86,47,1);
INSERT INTO "inputs" VALUES(87,8,1);
INSERT INTO "inputs" VALUES(87,48,1);
INSERT INTO "inputs" VALUES(88,5,1);
INSERT INTO "inputs" VALUES(88,68,1);
INSERT INTO "inputs" VALUES(89,5,1);
INSERT INTO "inputs" VALUES(89,69,1);
INSERT INTO "inputs" VALUES(90,8,1);
INSERT INTO "inputs" VALUES(90,49,1);
INSERT INTO "inputs" VALUES(91,5,1);
INSERT INTO "inputs" VALUES(91,70,1);
INSERT INTO "inputs" VALUES(92,8,2);
INSERT INTO "inputs" VALUES(92,9,1);
INSERT INTO "inputs" VALUES(93,5,1);
INSERT INTO "inputs" VALUES(93,8,1);
INSERT INTO "inputs" VALUES(93,15,1);
INSERT INTO "inputs" VALUES(94,5,2);
INSERT INTO "inputs" VALUES(94,18,1);
INSERT INTO "inputs" VALUES(95,5,2);
INSERT INTO "inputs" VALUES(95,8,2);
INSERT INTO "inputs" VALUES(96,1,2);
INSERT INTO "inputs" VALUES(96,4,1);
INSERT INTO "inputs" VALUES(97,1,5);
CREATE TABLE "lookups" (
   "key" TEXT PRIMARY KEY,
   "request" TEXT NOT NULL,
   "revision" INTEGER NOT NULL,
   "checksum" TEXT NOT NULL
);
INSERT INTO "lookups" VALUES('ce8535cb9585181522f106bbb0d665b8:003','{"oscillator": {"frame": "3:2", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 3, "what": "K", "operator": [3, 0, 0, 2], "mode": 0}',1,'b45cb71065a8cfaf361d9da51e64bb88');
INSERT INTO "lookups" VALUES('588f33643bd85a1217205f59054b51b9:004','{"oscillator": {"frame": "4:2", "mixers": "even", "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 4, "what": "K", "operator": [4, 0, 0, 2], "mode": 0}',1,'92c8cd19eb7553576174ad5f66150c21');
INSERT INTO "lookups" VALUES('71ad758fc33f20a94679b685dbc7f328:002','{"oscillator": {"frame": "undriven", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 2, "what": "K", "operator": [2, 2], "mode": 0}',1,'021760e994062f93e5ac62446bead5f8');
INSERT INTO "lookups" VALUES('c4985f55c4acd5cf7c2f6315fe4f2249:003','{"oscillator": {"frame": "2:1", "mixers": [3, 4], "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 3, "what": "K", "operator": null, "mode": 0}',1,'e7c939ff49089bacebc7a248b2680820');
INSERT INTO "lookups" VALUES('bb25917ff916d2a7836d94146f80959b:001','{"oscillator": {"frame": "2:1", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": ["L", "R"], "resum": false, "delta_order": 1, "values": {}}, "order": 1, "what": "K", "operator": null, "mode": 0}',1,'61cc1b10583b22b9a978031ec292ec61');
INSERT INTO "lookups" VALUES('388ddb5f6216aea172a1078c469bd0f0:002','{"oscillator": {"frame": "undriven", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 2, "what": "K", "operator": null, "mode": 0}',1,'6bd236765c7b6231621fcbf3abef1a9b');
INSERT INTO "lookups" VALUES('353a49a9a8db3ec555f94ef59dcd6ff5:002','{"oscillator": {"frame": "undriven", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 2, "what": "constant", "operator": null, "mode": 0}',1,'029928a98801db8904e32b316ff090f1');
INSERT INTO "lookups" VALUES('ca52f284c12b8bd54ae686849f064456:001','{"oscillator": {"frame": "2:1", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 1, "what": "W", "operator": null, "mode": 0}',1,'01a1a24e0091602cd657140d6fb4b7d8');
INSERT INTO "lookups" VALUES('4eae31b6b4b7c37c530faa7be134ca22:001','{"oscillator": {"frame": "2:1", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 1, "what": "b", "operator": null, "mode": 0}',1,'89c496cd4fc0a0a3d76b2551492e987a');
INSERT INTO "lookups" VALUES('8d48b045c3f6d9e25edb7d80b8fa0c71:001','{"oscillator": {"frame": "2:1", "mixers": "all", "hbar": 1, "keep": [], "modes": [""], "tones": [""], "junctions": [], "resum": false, "delta_order": 1, "values": {}}, "order": 1, "what": "B", "operator": null, "mode": 0}',1,'05e15dd8b5f2e5bd3ef5fcfaedb3bf09');
CREATE TABLE "terms" (
   "id" INTEGER PRIMARY KEY,
   "quantity" TEXT NOT NULL,
   "frame" TEXT NOT NULL,
   "model" TEXT NOT NULL,
   "order" INTEGER NOT NULL,
   "operator" TEXT NOT NULL,
   "expression" TEXT NOT NULL,
   "series" TEXT NOT NULL,
   "lookup" TEXT NOT NULL REFERENCES "lookups"("key")
, "mixers" TEXT);
INSERT INTO "terms" VALUES(1,'K','3:2','frame 3:2, all mixers',3,'Ad^3 xi^2','2*g5 - 165*g3*g4/(8*omega_d) + 195*g3**3/(4*omega_d**2)','[[3, -165, 8, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 195, 4, {"g3": 3, "omega_d": -2}], [3, 2, 1, {"g5": 1}]]','ce8535cb9585181522f106bbb0d665b8:003','all');
INSERT INTO "terms" VALUES(2,'K','4:2','frame 4:2, even mixers',4,'Ad^4 xi^2','5*g6/2 - 33*g4**2/(2*omega_d)','[[4, -33, 2, {"g4": 2, "omega_d": -1}], [4, 5, 2, {"g6": 1}]]','588f33643bd85a1217205f59054b51b9:004','even');
INSERT INTO "terms" VALUES(3,'K','undriven','frame undriven, all mixers',2,'Ad^2 A^2','3*g4/2 - 10*g3**2/(3*omega_o)','[[2, -10, 3, {"g3": 2, "omega_o": -1}], [2, 3, 2, {"g4": 1}]]','71ad758fc33f20a94679b685dbc7f328:002','all');
INSERT INTO "terms" VALUES(4,'K','2:1','frame 2:1, mixers 3,4',3,'A^2 xis','g3 - 63*g3*g4/(2*omega_d) + 4*g3**3/(3*omega_d**2)','[[1, 1, 1, {"g3": 1}], [3, -63, 2, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 4, 3, {"g3": 3, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(5,'K','2:1','frame 2:1, mixers 3,4',3,'A^2 xis^2 xi','-141*g3*g4/(5*omega_d) + 221*g3**3/(45*omega_d**2)','[[3, -141, 5, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 221, 45, {"g3": 3, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(6,'K','2:1','frame 2:1, mixers 3,4',3,'Ad A','delta + 3*g4 - 40*g3**2/(3*omega_d) + 80*g3**2*delta/(3*omega_d**2)','[[1, 1, 1, {"delta": 1}], [2, -40, 3, {"g3": 2, "omega_d": -1}], [2, 3, 1, {"g4": 1}], [3, 80, 3, {"g3": 2, "delta": 1, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(7,'K','2:1','frame 2:1, mixers 3,4',3,'Ad A xis xi','6*g4 - 18*g3**2/omega_d + 34*g3**2*delta/omega_d**2','[[2, -18, 1, {"g3": 2, "omega_d": -1}], [2, 6, 1, {"g4": 1}], [3, 34, 1, {"g3": 2, "delta": 1, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(8,'K','2:1','frame 2:1, mixers 3,4',3,'Ad A^3 xis','-21*g3*g4/omega_d + 8*g3**3/(9*omega_d**2)','[[3, -21, 1, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 8, 9, {"g3": 3, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(9,'K','2:1','frame 2:1, mixers 3,4',3,'Ad^2 xi','g3 - 63*g3*g4/(2*omega_d) + 4*g3**3/(3*omega_d**2)','[[1, 1, 1, {"g3": 1}], [3, -63, 2, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 4, 3, {"g3": 3, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(10,'K','2:1','frame 2:1, mixers 3,4',3,'Ad^2 xis xi^2','-141*g3*g4/(5*omega_d) + 221*g3**3/(45*omega_d**2)','[[3, -141, 5, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 221, 45, {"g3": 3, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(11,'K','2:1','frame 2:1, mixers 3,4',3,'Ad^2 A^2','3*g4/2 - 20*g3**2/(3*omega_d) + 40*g3**2*delta/(3*omega_d**2)','[[2, -20, 3, {"g3": 2, "omega_d": -1}], [2, 3, 2, {"g4": 1}], [3, 40, 3, {"g3": 2, "delta": 1, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(12,'K','2:1','frame 2:1, mixers 3,4',3,'Ad^3 A xi','-21*g3*g4/omega_d + 8*g3**3/(9*omega_d**2)','[[3, -21, 1, {"g3": 1, "g4": 1, "omega_d": -1}], [3, 8, 9, {"g3": 3, "omega_d": -2}]]','c4985f55c4acd5cf7c2f6315fe4f2249:003','3,4');
INSERT INTO "terms" VALUES(13,'K','2:1','frame 2:1, all mixers, junctions L, R',1,'A^2 xis','g3_L*lambda_L**2*eta_L + g3_R*lambda_R**2*eta_R','[[1, 1, 1, {"g3_L": 1, "lambda_L": 2, "eta_L": 1}], [1, 1, 1, {"g3_R": 1, "lambda_R": 2, "eta_R": 1}]]','bb25917ff916d2a7836d94146f80959b:001','all');
INSERT INTO "terms" VALUES(14,'K','2:1','frame 2:1, all mixers, junctions L, R',1,'Ad A','delta','[[1, 1, 1, {"delta": 1}]]','bb25917ff916d2a7836d94146f80959b:001','all');
INSERT INTO "terms" VALUES(15,'K','2:1','frame 2:1, all mixers, junctions L, R',1,'Ad^2 xi','g3_L*lambda_L**2*eta_L + g3_R*lambda_R**2*eta_R','[[1, 1, 1, {"g3_L": 1, "lambda_L": 2, "eta_L": 1}], [1, 1, 1, {"g3_R": 1, "lambda_R": 2, "eta_R": 1}]]','bb25917ff916d2a7836d94146f80959b:001','all');
INSERT INTO "terms" VALUES(16,'K','undriven','frame undriven, all mixers',2,'Ad A','3*g4 - 20*g3**2/(3*omega_o)','[[2, -20, 3, {"g3": 2, "omega_o": -1}], [2, 3, 1, {"g4": 1}]]','388ddb5f6216aea172a1078c469bd0f0:002','all');
INSERT INTO "terms" VALUES(17,'K','undriven','frame undriven, all mixers',2,'Ad^2 A^2','3*g4/2 - 10*g3**2/(3*omega_o)','[[2, -10, 3, {"g3": 2, "omega_o": -1}], [2, 3, 2, {"g4": 1}]]','388ddb5f6216aea172a1078c469bd0f0:002','all');
INSERT INTO "terms" VALUES(18,'constant','undriven','frame undriven, all mixers',2,'1','3*g4/4 - 11*g3**2/(9*omega_o)','[[2, -11, 9, {"g3": 2, "omega_o": -1}], [2, 3, 4, {"g4": 1}]]','353a49a9a8db3ec555f94ef59dcd6ff5:002','all');
INSERT INTO "terms" VALUES(19,'W','2:1','frame 2:1, all mixers',1,'A','-2*g3/omega_d','[[1, -2, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(20,'W','2:1','frame 2:1, all mixers',1,'A xi^2','-2*g3/(5*omega_d)','[[1, -2, 5, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(21,'W','2:1','frame 2:1, all mixers',1,'A xis xi','-4*g3/omega_d','[[1, -4, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(22,'W','2:1','frame 2:1, all mixers',1,'A xis^2','2*g3/(3*omega_d)','[[1, 2, 3, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(23,'W','2:1','frame 2:1, all mixers',1,'A^2 xi','-g3/(2*omega_d)','[[1, -1, 2, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(24,'W','2:1','frame 2:1, all mixers',1,'A^3','-2*g3/(9*omega_d)','[[1, -2, 9, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(25,'W','2:1','frame 2:1, all mixers',1,'Ad','2*g3/omega_d','[[1, 2, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(26,'W','2:1','frame 2:1, all mixers',1,'Ad xi^2','-2*g3/(3*omega_d)','[[1, -2, 3, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(27,'W','2:1','frame 2:1, all mixers',1,'Ad xis xi','4*g3/omega_d','[[1, 4, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(28,'W','2:1','frame 2:1, all mixers',1,'Ad xis^2','2*g3/(5*omega_d)','[[1, 2, 5, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(29,'W','2:1','frame 2:1, all mixers',1,'Ad A xi','-2*g3/omega_d','[[1, -2, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(30,'W','2:1','frame 2:1, all mixers',1,'Ad A xis','2*g3/omega_d','[[1, 2, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(31,'W','2:1','frame 2:1, all mixers',1,'Ad A^2','-2*g3/omega_d','[[1, -2, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(32,'W','2:1','frame 2:1, all mixers',1,'Ad^2 xis','g3/(2*omega_d)','[[1, 1, 2, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(33,'W','2:1','frame 2:1, all mixers',1,'Ad^2 A','2*g3/omega_d','[[1, 2, 1, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(34,'W','2:1','frame 2:1, all mixers',1,'Ad^3','2*g3/(9*omega_d)','[[1, 2, 9, {"g3": 1, "omega_d": -1}]]','ca52f284c12b8bd54ae686849f064456:001','all');
INSERT INTO "terms" VALUES(35,'b','2:1','frame 2:1, all mixers',1,'1','-2*g3/omega_d','[[1, -2, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(36,'b','2:1','frame 2:1, all mixers',1,'xi^2','2*g3/(3*omega_d)','[[1, 2, 3, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(37,'b','2:1','frame 2:1, all mixers',1,'xis xi','-4*g3/omega_d','[[1, -4, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(38,'b','2:1','frame 2:1, all mixers',1,'xis^2','-2*g3/(5*omega_d)','[[1, -2, 5, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(39,'b','2:1','frame 2:1, all mixers',1,'A','1','[[0, 1, 1, {}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(40,'b','2:1','frame 2:1, all mixers',1,'A xi','2*g3/omega_d','[[1, 2, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(41,'b','2:1','frame 2:1, all mixers',1,'A xis','-2*g3/omega_d','[[1, -2, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(42,'b','2:1','frame 2:1, all mixers',1,'A^2','2*g3/omega_d','[[1, 2, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(43,'b','2:1','frame 2:1, all mixers',1,'Ad xis','-g3/omega_d','[[1, -1, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(44,'b','2:1','frame 2:1, all mixers',1,'Ad A','-4*g3/omega_d','[[1, -4, 1, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(45,'b','2:1','frame 2:1, all mixers',1,'Ad^2','-2*g3/(3*omega_d)','[[1, -2, 3, {"g3": 1, "omega_d": -1}]]','4eae31b6b4b7c37c530faa7be134ca22:001','all');
INSERT INTO "terms" VALUES(46,'B','2:1','frame 2:1, all mixers',1,'A','1','[[0, 1, 1, {}]]','8d48b045c3f6d9e25edb7d80b8fa0c71:001','all');
CREATE UNIQUE INDEX "diagrams_hash"
    ON "diagrams" ("hash");
CREATE INDEX "diagrams_kind"
    ON "diagrams" ("kind", "order");
CREATE INDEX "diagrams_order"
    ON "diagrams" ("order");
CREATE INDEX "diagrams_leaves"
    ON "diagrams" ("leaves");
CREATE INDEX "diagrams_mixers"
    ON "diagrams" ("mixers");
CREATE INDEX "inputs_child"
    ON "inputs" ("child");
CREATE INDEX "terms_lookup"
    ON "terms" ("lookup");
CREATE INDEX "terms_frame_operator"
    ON "terms" ("frame", "operator");
COMMIT;
